/** Numbers the faults that are too rich to be packed into one. Equal keys get the same number. */
export class FaultRegistry<Fault> {
  private readonly numbers = new Map<string, number>();
  private readonly faults: Fault[] = [];

  constructor(private readonly firstNumber = 0) {}

  get size(): number {
    return this.faults.length;
  }

  add(key: string, fault: Fault): number {
    const number = this.numbers.get(key) ?? this.firstNumber + this.faults.push(fault) - 1;
    this.numbers.set(key, number);
    return number;
  }

  get(number: number): Fault | undefined {
    return number < this.firstNumber ? undefined : this.faults[number - this.firstNumber];
  }
}
