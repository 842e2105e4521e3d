/** An input that nothing drives. A two-way pin is then left to the chip, and any other is X. */
export const Z = 3;

/** An input and its new value, or an output and the value expected of it: 0, 1, X or Z. */
export type PinValue = number;

export const pinValue = (pin: number, value: number): PinValue => 4 * pin + value;
export const pinOf = (packed: PinValue): number => packed >> 2;
export const valueOf = (packed: PinValue): number => packed & 3;

/**
 * Some inputs change together, the chip settles, and some outputs are compared with 0 or 1.
 * An output that is compared with X is looked at, and may have any value.
 */
export interface WaveformStep {
  readonly changes: readonly PinValue[];
  readonly compares: readonly PinValue[];
  /** Where a file has it, for messages: a pattern's number, or a time. */
  readonly label?: number;
  /** Whether its compares come after those of the step before, and not together with them. */
  readonly isApart?: boolean;
}

/** What a test is. It starts with every input and stored bit X. Pins are counted as columns are. */
export type Waveform = Iterable<WaveformStep>;

export const NO_PINS: readonly PinValue[] = [];
