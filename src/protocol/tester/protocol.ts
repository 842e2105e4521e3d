import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';

/** How a tester applies patterns, if not as full-scan patterns of one clock pulse. */
export interface Protocol {
  /** For delay tests: how the second vector comes about. */
  readonly launch?: 'loc' | 'los' | 'enhanced';
  /** For delay tests: the nanoseconds from launch to capture. 10 by default. */
  readonly atSpeed?: number;
  /** For delay tests: the nanoseconds from the launch until the inputs change. */
  readonly inputDelay?: number;
  /** For a sequence: the flip-flops that are scanned, which may be none. */
  readonly scanned?: readonly string[];
}

/** How the second vector of a delay test comes about, and what is compared after it. */
export interface Launching {
  readonly launch: 'loc' | 'los' | 'enhanced';
  readonly holdInputs: boolean;
  readonly ignoreOutputs: boolean;
}

/** The interval has to fit into a cycle, and its tenths into whole picoseconds. */
export const AT_SPEED = { range: [0.1, 50], initial: 10 } as const;

/** Says why no tester can keep to the protocol, if so. */
export function protocolProblem(
  { launch, atSpeed, inputDelay = 0, scanned }: Protocol,
  flipFlops: readonly string[],
): string | undefined {
  const [least, most] = AT_SPEED.range;
  if (
    atSpeed !== undefined &&
    !(typeof atSpeed === 'number' && atSpeed >= least && atSpeed <= most)
  )
    return `the time from launch to capture must be from ${least} to ${most} ns.`;
  if (2 * inputDelay > (atSpeed ?? AT_SPEED.initial))
    return `inputs that change ${inputDelay} ns after the launch need --at-speed ${2 * inputDelay} or more, since they change during its pulse.`;
  if (launch && scanned) return 'a tester applies delay tests only under full scan.';
  if (launch === 'enhanced' && flipFlops.length > 0) {
    return (
      'enhanced scan needs cells that hold two bits, and a tester cannot apply it through plain ' +
      'scan cells. Launch on capture or on shift, or use a .test file.'
    );
  }
  const known = new Set(flipFlops);
  const stranger = scanned?.find((name) => !known.has(name));
  if (stranger === undefined) return undefined;
  return `the circuit has no flip-flop ${quote(stranger)}. ${suggest(stranger, flipFlops, '')}`.trim();
}
