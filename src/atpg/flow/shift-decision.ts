import {
  type FaultModel,
  type LoweredFaults,
  mayShowInShifts,
  testsOf,
} from '../../models/model.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { respond } from '../../simulation/plain.js';
import type { decideFault } from '../engines/one-fault.js';
import { generateForFaults } from './by-fault.js';
import { sampleFaults } from './problem.js';
import { QUICKEST } from './reasons.js';
import type { Work } from './run.js';
import { confirmVerdicts } from './shift-verdicts.js';

const FAULTS_FOR_COMPANIONS = 128;

/**
 * Patterns for a sample of the design's faults. A few faults alone get too few patterns to show what
 * they do to the shifts and the clocks.
 */
export async function companionPatterns(model: FaultModel, work: Work): Promise<Test[]> {
  const settings = { ...work.settings, ...QUICKEST, compact: 'none', conflicts: 1000 } as const;
  const { list } = sampleFaults(
    { model, list: model.list('equivalence') },
    FAULTS_FOR_COMPANIONS,
    1,
  );
  const lowering = model.lower(list.faults);
  const { stimuli, responses } = await generateForFaults(
    lowering,
    { settings, deadline: work.deadline },
    [],
  );
  return testsOf(lowering.layout, stimuli, responses);
}

const companionsOfModels = new WeakMap<FaultModel, Test[]>();

/** Each fault that is decided alone gets the same ones, unless a deadline has cut them short. */
async function keptCompanions(model: FaultModel, work: Work): Promise<Test[]> {
  const tests = companionsOfModels.get(model) ?? (await companionPatterns(model, work));
  if (!work.deadline.passed) companionsOfModels.set(model, tests);
  return tests.map((test) => ({ ...test }));
}

/** What the machine makes of one fault: the chain test shows it, another test does, or nothing does. */
export type Overruling = 'chain test' | Test | 'unsettled';

/** Nothing if the scan graph's decision stands. `lowering` is that of the one fault. */
export async function overrule(
  model: FaultModel,
  fault: number,
  { graph, layout }: LoweredFaults,
  decision: Awaited<ReturnType<typeof decideFault>>,
  work: Work,
): Promise<Overruling | undefined> {
  if (!mayShowInShifts(model, fault)) return undefined;
  const cubes = decision.verdict === 'detected' ? [decision.cube] : [];
  const tests = testsOf(
    layout,
    cubes,
    cubes.map((cube) => respond(graph, cube)),
  );
  const { shifted, firstDetection, unsettled } = await confirmVerdicts(
    { model, list: { faults: Int32Array.of(fault) } },
    {
      firstDetection: Int32Array.of(cubes.length > 0 ? 0 : UNDETECTED),
      untestable: Uint8Array.of(Number(decision.verdict === 'untestable')),
    },
    async (scanChip) => {
      tests.push(...(await keptCompanions(model, work)));
      return scanChip.playable(tests);
    },
    work,
  );
  if (shifted?.[0]) return 'chain test';
  if (unsettled.length > 0) return 'unsettled';
  return firstDetection[0] >= cubes.length ? tests[firstDetection[0]] : undefined;
}
