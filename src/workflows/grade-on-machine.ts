// The part of a grade that the scan graph cannot give: the shifts, and what is no scan pattern.
import { withLongCaptures } from '../atpg/flow/long-captures.js';
import type { Work } from '../atpg/flow/run.js';
import { confirmVerdicts } from '../atpg/flow/shift-verdicts.js';
import { formatVector } from '../circuit/vector.js';
import { withClock } from '../design/editor.js';
import { gradeWaveform, stateAfter } from '../machine/grade.js';
import type { Player } from '../machine/player.js';
import type { Waveform } from '../machine/waveform.js';
import { FaultNames } from '../models/faults/stuck-at.js';
import { exposedAmong, playedAs } from '../models/model.js';
import { assembleCells, type Assembly } from '../protocol/assemble.js';
import { isLongCapture, type Test } from '../protocol/pattern/pattern.js';
import { readState } from '../protocol/pattern/scan-plan.js';
import { type PlayableTest, playerOf, type ScanChip } from '../protocol/shifting/scan-chip.js';
import type { TesterFile } from '../protocol/tester/tester-file.js';
import { missedIn, type RunResults } from '../report/results.js';
import { reachOf } from '../simulation/cycles/reach.js';
import { Effect } from '../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../simulation/grade.js';
import { InputError } from '../support/errors.js';
import { type WrongResponse, wrongColumns } from './results.js';

/** @internal */
export interface Graded {
  readonly results: RunResults;
  readonly wrongResponses: WrongResponse[];
}

/**
 * @internal Takes what the graph says of the patterns. Those that no `file` holds are applied as our
 * own STIL would apply them, after its chain test.
 */
export async function gradeOnMachine(
  assembly: Assembly,
  onGraph: Graded,
  given: TesterFile | (() => Test[]),
  work: Work,
  hasChainTest = onGraph.results.patterns > 0,
): Promise<Graded> {
  const { problem } = onGraph.results;
  const { model, list } = problem;
  if (typeof given === 'function') {
    const shifted = hasChainTest ? exposedAmong(model, list.faults) : undefined;
    const hasLongCaptures = model.shifts && given().some(isLongCapture);
    const results = await confirmVerdicts(
      problem,
      { ...onGraph.results, shifted, hasLongCaptures },
      async (chip, missed) => ({
        ...(await withLongCaptures(model, given(), work, false)(chip, missed)),
        ...(!hasChainTest && { whole: undefined }),
      }),
      work,
    );
    return { ...onGraph, results };
  }

  const file = given;
  let graded = inFileOrder(onGraph, file);
  const shifts = file.isWhole ? undefined : model.shifts?.();
  if (file.isWhole || (shifts && !keepsSetup(assembly, shifts.scanChip, file))) {
    const firstDetection = graded.results.firstDetection.map(() => UNDETECTED);
    const results = { ...graded.results, firstDetection, potential: undefined };
    return play(assembly, { ...graded, results }, file, [], work);
  }
  const exposed = file.shifts && shifts?.exposedBy(file.shifts.evidence);
  const isExposed = (fault: number): number => Number(exposed?.has(playedAs(model, fault) ?? -1));
  const shifted = exposed && Uint8Array.from(list.faults, isExposed);
  const verdicts = { ...graded.results, shifted };
  const test = (): PlayableTest => playable(playerFor(assembly), file, !verdicts.scan);
  graded = { ...graded, results: await confirmVerdicts(problem, verdicts, test, work) };
  if (file.misfit) graded = await play(assembly, graded, file, file.misfits(), work);

  // The file may know what a cell outside the chains holds, from its set-up or an earlier pattern.
  const stored = assembly.cellNetlist().instances.filter(({ cell }) => cell.storage);
  const mayKnowMore =
    model.shifts && model.isInjection && stored.length > assembly.design.flipFlops.length;
  const expectsMore = graded.wrongResponses.some(({ expected, simulated }) =>
    wrongColumns(expected, simulated).some((column) => simulated[column] === 'x'),
  );
  if (!mayKnowMore || !expectsMore || verdicts.scan?.resetState) return graded;
  return play(assembly, graded, file, [], work);
}

/** Whether the file surely gives the bits of a declared set-up the values that the graph assumes. */
function keepsSetup(assembly: Assembly, scanChip: ScanChip, file: TesterFile): boolean {
  if (!assembly.mode?.kept?.size) return true;
  if (file.misfit) return false;
  const state = stateAfter(playerFor(assembly), file.setup());
  const { bits } = scanChip.chip;
  return [...scanChip.assumptions.kept].every(([bit, value]) => state[bits.indexOf(bit)] === value);
}

/** The graph has counted only the patterns that fit it. */
function inFileOrder({ results, wrongResponses }: Graded, { patterns }: TesterFile): Graded {
  const places = [...patterns.keys()].filter((at) => patterns[at].test);
  const firstDetection = results.firstDetection.map((at) => (at === UNDETECTED ? at : places[at]));
  return {
    results: { ...results, patterns: patterns.length, firstDetection },
    wrongResponses: wrongResponses.map((one) => ({ ...one, pattern: places[one.pattern - 1] + 1 })),
  };
}

function playable(player: Player, file: TesterFile, canBeParted: boolean): PlayableTest {
  return {
    machine: player.machine,
    whole: () => player.framesOf(file.whole()),
    beginsWithChainTest: file.shifts?.beginsWithChainTest,
    patterns: canBeParted ? file.patterns.length : 0,
    framesOf: (pattern) => [...player.framesOf(file.alone(pattern))],
  };
}

/** @internal Flip-flops that have no clock pin get one. */
export function playerFor(assembly: Assembly): Player {
  const { asChip, restrictions, libraryCells } = assembly;
  if (asChip) return playerOf(assembly, asChip());
  const { mask } = restrictions;
  return playerFor(assembleCells(withClock(assembly.cellNetlist()), { mask }, libraryCells));
}

/** Adds what those parts of the file show, or with none what the whole of it does. */
async function play(
  assembly: Assembly,
  { results, wrongResponses }: Graded,
  file: TesterFile,
  parts: readonly Waveform[],
  { settings, deadline, onProgress }: Work,
): Promise<Graded> {
  const { model, list } = results.problem;
  const cannotPlay = (what: string): InputError =>
    new InputError(`this file holds more than scan patterns, so it cannot be graded ${what}.`);
  if (!list.faults.every((fault) => model.isInjection?.(fault)))
    throw cannotPlay('but for single stuck-at faults. Leave the others out');
  const { scan, resetState } = results.scan ?? {};
  if (resetState && scan !== 'none') throw cannotPlay('from a reset state. Give --scan none');
  const player = playerFor(assembly);
  const names = new FaultNames(player.chip.design);
  const { length } = list.faults;
  const firstDetection = results.firstDetection.slice();
  const [shifted, potential] = [results.shifted, results.potential].map(
    (flags) => flags?.slice() ?? new Uint8Array(length),
  );
  const reach = results.reach?.slice();
  const wrong: WrongResponse[] = [];
  const asInjection = new Map(
    missedIn(results).map((at) => [at, names.parse(model.nameOf(list.faults[at]))]),
  );
  for (const waveform of parts.length > 0
    ? parts.map((part) => () => part)
    : [() => file.whole()]) {
    const missed = [...asInjection.keys()];
    const { detectedAt, effects } = await gradeWaveform(
      player,
      waveform,
      [...asInjection.values()],
      {
        deadline,
        jobs: settings.jobs,
        resetState: resetState ? readState(resetState, resetState.length) : undefined,
        onMismatch: ({ label, expected, simulated }) =>
          wrong.push({
            pattern: label,
            expected: formatVector(expected),
            simulated: formatVector(simulated),
          }),
        onProgress: (patterns, count) =>
          onProgress?.({
            faults: length,
            untestable: 0,
            patterns,
            detected: length - missed.length + count,
          }),
      },
    );
    missed.forEach((at, nth) => {
      if (detectedAt[nth] === UNDETECTED) {
        // A part of the file may get less far than the patterns have.
        if (reach && parts.length === 0) reach[at] = reachOf(effects[nth]);
        potential[at] ||= Number((effects[nth] & Effect.Potential) !== 0);
        return;
      }
      if (detectedAt[nth] === 0) shifted[at] = 1;
      else firstDetection[at] = detectedAt[nth] - 1;
      asInjection.delete(at);
    });
  }
  return {
    results: { ...results, firstDetection, shifted, potential, reach },
    wrongResponses: [...(parts.length > 0 ? wrongResponses : []), ...wrong].sort(
      (a, b) => a.pattern - b.pattern,
    ),
  };
}
