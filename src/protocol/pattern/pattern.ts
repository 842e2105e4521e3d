/**
 * One test. Each character is `0`, `1` or `x`. Where a design has several clocks, each clock's column
 * has `P` if it pulses and `-` if it does not.
 */
export interface Pattern {
  /** In a delay test: the vector that comes before the stimulus, with the same columns. */
  readonly first?: string;
  /** The inputs, then the flip-flops, in order of declaration. */
  readonly stimulus: string;
  /**
   * In a capture of several cycles: the inputs of each cycle after the first. The response is then that
   * of the last cycle.
   */
  readonly laterInputs?: readonly string[];
  /** The fault-free outputs, then the flip-flops' next states. An `x` is not compared. */
  readonly response?: string;
  /** In a design with a bypass: present if it goes through the compression. Such patterns come first. */
  readonly compressed?: true;
  /** Present if it is from a file of version 1, and does not keep to the design's test mode. */
  readonly version?: 1;
}

/** In a clock's column: it pulses, or it stays off. Its off-state there also means that it pulses. */
export const [PULSE, IDLE] = ['P', '-'];

export const isStimulusText = (text: string): boolean => !/[^01xXpP-]/.test(text);

/** With `x` in lower case and `P` in upper case. */
export const normalStimulus = (text: string): string =>
  text.includes('X') || text.includes('p')
    ? text.replaceAll('X', 'x').replaceAll('p', PULSE)
    : text;

export type Test = Pick<Pattern, 'first' | 'compressed' | 'laterInputs'> &
  Required<Pick<Pattern, 'stimulus' | 'response'>>;

/** Whether it captures for several cycles, so that only the machine can simulate it. */
export const isLongCapture = ({ laterInputs }: Pattern): boolean => laterInputs !== undefined;

export interface Columns {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly flipFlops: readonly string[];
  /**
   * Under scan compression, a pattern has these columns in place of the flip-flops: the bits at each
   * scan input, and those at each scan output, in the order of their shifts.
   */
  readonly scanBits?: { readonly loaded: readonly string[]; readonly unloaded: readonly string[] };
}

/** The columns that follow the inputs in a stimulus, and those that follow the outputs in a response. */
export const loadedOf = ({ scanBits, flipFlops }: Columns): readonly string[] =>
  scanBits?.loaded ?? flipFlops;
export const unloadedOf = ({ scanBits, flipFlops }: Columns): readonly string[] =>
  scanBits?.unloaded ?? flipFlops;
