import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import { listedOnly, namesOf, poseSingleFaults } from '../atpg/flow/problem.js';
import type { Design } from '../circuit/compile.js';
import { underSelfTest } from '../dft/bist/design.js';
import { formatPolynomial } from '../dft/bist/polynomial.js';
import { type BistSizes, designBist } from '../dft/bist/registers.js';
import { lfsrTests, simulateBist } from '../dft/bist/session.js';
import { bistVerilogLines } from '../dft/bist/verilog.js';
import { selectFaults } from '../models/faults/collapse.js';
import { lowerFaults } from '../models/faults/stuck-at.js';
import { StuckAtModel } from '../models/stuck-at.js';
import type { Test } from '../protocol/pattern/pattern.js';
import {
  type AtpgCounts,
  atpgCounts,
  counterOf,
  type FaultFilter,
  withoutSearch,
} from '../report/counts.js';
import type { FaultResult } from '../report/results.js';
import { InputError } from '../support/errors.js';
import { grouped } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';
import { generateTests } from './generate.js';
import type { GenerateOptions } from './options.js';
import { type Resolved, startWork } from './resolve.js';

export interface BistOptions extends Pick<
  GenerateOptions,
  'collapse' | 'faults' | 'seed' | 'jobs' | 'conflicts' | 'onWarning'
> {
  /** How many patterns the LFSR applies. Default 10,000, or its period if that is less. */
  readonly length?: number;
  /** The widths of the registers, from 2 to 32. Default 32. */
  readonly lfsrBits?: number;
  readonly misrBits?: number;
  /** Seconds after which the test ends at the length reached, and top-up aborts what is open. */
  readonly timeLimit?: number;
  /** Stops the work as a time limit does. The promise still resolves. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
}

/** The counts are those of the self-test alone. `topUp` has them with its patterns too. */
export interface BistSummary extends Omit<AtpgCounts, 'aborted' | 'atpgEffectiveness'> {
  readonly circuit: string;
  readonly patterns: number;
  /** The golden signature, in hexadecimal. */
  readonly signature: string;
  readonly lfsr: { readonly polynomial: string; readonly start: string };
  readonly misr: { readonly polynomial: string };
  /** Faults that show in some response, yet leave the golden signature. They are not detected. */
  readonly aliased: number;
  /** Faults that show in no response, and are not proved untestable. */
  readonly missed: number;
  readonly topUp: AtpgCounts & { readonly patterns: number };
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export interface SelfTest {
  readonly summary: BistSummary;
  /** What the self-test does for each fault. `pattern` is the top-up pattern that detects it. */
  readonly faults: readonly FaultResult<'detected' | 'aliased' | 'missed' | 'untestable'>[];
  /** Patterns for a tester, for the faults that the signature does not detect. */
  readonly topUp: readonly Test[];
  /** The LFSR's patterns, in order. A response is `x` where the design's own clocks would race. */
  patterns(): Iterable<Test>;
  /** The lines of a Verilog file with the LFSR, the logic, the MISR and a testbench. */
  verilog(): Iterable<string>;
}

/**
 * Plans a built-in self-test: an LFSR drives the inputs and flip-flops, and a MISR takes in the
 * outputs and next states. Every fault's signature is simulated, so aliasing is measured.
 * @throws InputError
 */
export async function planSelfTest(circuit: Circuit, options: BistOptions = {}): Promise<SelfTest> {
  if (assemblyOf(circuit).mode?.lssd)
    throw new InputError(
      'a self-test is planned for flip-flops. Give the design as it was before LSSD.',
    );
  const { settings, deadline } = startWork('bist', options);
  const { seed, jobs, conflicts } = settings;
  const { signal, onProgress } = options;
  if (circuit.scanBits)
    throw new InputError('a self-test needs plain chains. Use the mode without compression.');
  const design = underSelfTest(designOf(circuit));
  const { graph } = design;
  const planned = designBist(graph, sizesFor(design, settings, options.length));
  const problem = poseSingleFaults(new StuckAtModel(design), settings.collapse, options.faults);
  const list = selectFaults(listedOnly(problem.list));
  const targets = lowerFaults(graph, list.faults);
  const outcome = await simulateBist(graph, targets, planned, deadline, (done) =>
    onProgress?.({ done, total: planned.length }),
  );
  const { length, signature, shows, caught } = outcome;
  const bist = { ...planned, length };

  const names = namesOf(problem);
  const topUp = await generateTests(circuit, {
    ...{ seed, jobs, conflicts, signal },
    faults: names.filter((_, index) => !caught[index]),
    timeLimit: Math.max(0, deadline.millisecondsLeft / 1000),
    onProgress: ({ faults, detected, untestable }) =>
      onProgress?.({ done: detected + untestable, total: faults }),
  });
  let next = 0;
  const covered = caught.slice();
  const faults = names.map((fault, index): SelfTest['faults'][number] => {
    if (caught[index]) return { fault, status: 'detected' };
    const { status, pattern, reason } = topUp.faults[next++];
    covered[index] = Number(status === 'detected');
    if (reason === 'redundant' && shows[index])
      throw new Error('a pattern detects a fault that was refuted');
    return {
      fault,
      ...(pattern && { pattern }),
      ...(reason && { reason }),
      status: shows[index] ? 'aliased' : status === 'untestable' ? status : 'missed',
    };
  });

  const is = (status: string) => (index: number) => faults[index].status === status;
  const count = counterOf(list.listed);
  const countsWith = (isDetected: FaultFilter): AtpgCounts =>
    atpgCounts(count, isDetected, is('untestable'), (at) => faults[at].reason === 'redundant');
  const aliased = count(is('aliased'));
  const { missed, ...counts } = withoutSearch(countsWith(is('detected')));
  const { lfsr, misr } = bist;
  const stoppedBy = length < planned.length ? deadline.reason : topUp.summary.stoppedBy;
  return {
    summary: {
      circuit: circuit.name,
      patterns: bist.length,
      signature: misr.hex(signature),
      lfsr: { polynomial: formatPolynomial(lfsr.polynomial), start: lfsr.hex(bist.start) },
      misr: { polynomial: formatPolynomial(misr.polynomial) },
      missed: missed - aliased,
      ...counts,
      aliased,
      topUp: { ...countsWith((at) => covered[at] === 1), patterns: topUp.patterns.length },
      ...(stoppedBy && { stoppedBy }),
    },
    faults,
    topUp: topUp.patterns,
    patterns: () => lfsrTests(design, bist, designOf(circuit)),
    verilog: () => bistVerilogLines(design, bist, signature),
  };
}

function sizesFor({ graph }: Design, settings: Resolved, asked?: number): BistSizes {
  const { lfsrBits, misrBits, seed } = settings;
  const period = 2 ** lfsrBits - 1;
  const length = asked ?? Math.min(settings.length, period);
  if (length > period) {
    throw new InputError(
      `an LFSR of ${lfsrBits} bits repeats itself after ${grouped(period)} patterns. Ask for fewer, or for more bits.`,
    );
  }
  if (graph.sourceCount === 0 || graph.sinks.length === 0)
    throw new InputError(
      'a self-test needs an input that is not held, and an output that is not masked.',
    );
  if (hasLiveUnknown(graph)) {
    throw new InputError(
      "one X would spoil the signature, and a source of X reaches the responses. 'faultproof info' lists the sources; mask what they reach.",
    );
  }
  return { length, lfsrBits, misrBits, seed };
}
