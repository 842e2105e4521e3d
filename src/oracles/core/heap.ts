/** A binary heap of numbers that gives up its greatest first. */
export class MaxHeap {
  private readonly items: number[] = [];

  get size(): number {
    return this.items.length;
  }

  push(item: number): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && items[(at - 1) >> 1] < item; at = (at - 1) >> 1) {
      items[at] = items[(at - 1) >> 1];
    }
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const greatest = items[0];
    const item = items.pop() as number;
    if (items.length === 0) return greatest;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && items[child + 1] > items[child]) child++;
      if (items[child] <= item) break;
      items[at] = items[child];
    }
    items[at] = item;
    return greatest;
  }
}
