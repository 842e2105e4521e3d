import type { RootCause } from '../explain/causes/root-causes.js';
import { groupBy } from '../support/arrays.js';
import { FAULT_CLASSES } from '../support/fault-classes.js';
import { MISSES } from '../support/misses.js';
import { quoteSome } from '../support/wording.js';
import type { Loss } from './page/data.js';
import type { FaultResult } from './results.js';
import { REASON_TITLES } from './text.js';

const TITLES: Record<string, string> = {
  ...REASON_TITLES,
  feedback: 'for a feedback loop',
  race: 'for a race with a clock',
  opaque: 'for a cell that is more than logic',
  delay: 'for tests that need two vectors',
  shift: 'for what it may do in the shifts',
  'wide-cone': 'for a cone that is too wide',
  'needs-reset': 'for want of a reset of its own',
};

const MORE_BUDGET = 'Allow more with --conflicts or --time-limit.';

const FURTHER_SOURCES = 'Then mend the scan rule violations, and drive every net.';
const OF_UNKNOWNS = ['unknown', 'possibly-detected'];

/** By reason, or else by class or status. */
const REMEDIES: Record<string, string> = {
  assumption: 'No legal test shows these. Loosen an --assume if a tester may break it.',
  compression: 'Test these in the mode that bypasses the compression.',
  constraint: 'Lift a --constrain or a --mask. What a test mode hides needs functional tests.',
  clock: 'Scan chains test most of a clock tree as they shift. The rest needs functional tests.',
  unknown: 'Mend the scan rule violations, and drive every net.',
  'possibly-detected': 'The fault gives an X where a value is expected. Remove that source of X.',
  launch:
    'Launch another way with --launch, with outputs observed and inputs free. A clock tree needs --input-delay for that.',
  hazard: 'Accept non-robust tests with --sensitize non-robust.',
  'false-path': 'None is needed, since no edge can take these paths.',
  'three-valued': 'Scan more flip-flops, or give the design a reset.',
  shift:
    'What it does depends on a race, or on bits that no chain loads. It needs functional tests.',
  opaque: 'Only the faults on the pins of these cells can be tested. Use --model stuck-at.',
  delay: 'Give the delay tests of these defects alone to --model cell-aware-delay.',
  'never-excited':
    'Add stimulus that gives these nets their other value: unused modes, commands and data.',
  'never-stored':
    'Use the results of this logic: select it and write its register, with more varied data.',
  'never-seen': 'Read these registers out before they are overwritten, or observe more outputs.',
  'wide-cone': 'Allow more inputs with --cone-width, or choose another --engine.',
  undetermined: MORE_BUDGET,
  aborted: MORE_BUDGET,
  undetected: "Top the patterns up with 'faultproof atpg --from'.",
};

/** The class, and the cause if the class does not name it. A stored report may have no class. */
export function outcomeOf({ status, reason, miss, class: name }: FaultResult): string {
  if (miss && name !== 'possibly-detected') return MISSES[miss];
  const title = name ? FAULT_CLASSES[name] : status;
  const isNamed = name && reason === 'redundant';
  if (reason && !isNamed) return `${title}, ${TITLES[reason] ?? reason}`;
  return name && status === 'aborted' ? `${title}, aborted` : title;
}

/** What makes X for the faults at these places in the list, the costliest first. */
type UnknownSources = (lost: readonly number[]) => readonly RootCause[];

const causeOf = ({ status, reason, miss, class: name }: FaultResult): string =>
  reason ?? (name === 'possibly-detected' && status !== 'aborted' ? name : (miss ?? status));

function remedyFor(cause: string, lost: readonly number[], sourcesOf: UnknownSources): string {
  const sources = OF_UNKNOWNS.includes(cause) ? sourcesOf(lost) : [];
  const boxes = sources.flatMap(({ kind, name }) => (kind === 'black-box' ? name : []));
  if (boxes.length === 0) return REMEDIES[cause] ?? '';
  const [noun, it] = boxes.length > 1 ? ['boxes', 'them'] : ['box', 'it'];
  const remedy = `Give a model of the black ${noun} ${quoteSome(boxes)} with --lib, or bypass ${it} in test mode.`;
  return boxes.length < sources.length ? `${remedy} ${FURTHER_SOURCES}` : remedy;
}

const isRedundant = ({ status, reason }: FaultResult): boolean =>
  status !== 'detected' && reason === 'redundant';

const costsCoverage = (fault: FaultResult): boolean =>
  fault.status !== 'detected' && !isRedundant(fault);

/** The outcomes that count against the test coverage, the costliest first. */
export function findLosses(faults: readonly FaultResult[], sourcesOf: UnknownSources): Loss[] {
  const detectable = faults.length - faults.filter(isRedundant).length;
  const costly = [...faults.keys()].filter((at) => costsCoverage(faults[at]));
  return Array.from(
    groupBy(costly, (at) => outcomeOf(faults[at])),
    ([outcome, lost]) => ({
      outcome,
      faults: lost.length,
      points: (100 * lost.length) / detectable,
      remedy: remedyFor(causeOf(faults[lost[0]]), lost, sourcesOf),
    }),
  ).sort((a, b) => b.faults - a.faults);
}

/** Faults that cost no coverage get at most this share of the examples, if the others need them. */
const HARMLESS_SHARE = 1 / 4;

/** Picks undetected faults to explain, those that cost coverage first. */
export function chooseExamples(faults: readonly FaultResult[], count: number): number[] {
  const where = (test: (fault: FaultResult) => boolean): number[] =>
    [...faults.keys()].filter((index) => test(faults[index]));
  const redundant = where(isRedundant);
  const spared = Math.min(redundant.length, Math.floor(count * HARMLESS_SHARE));
  const costly = spread(faults, where(costsCoverage), count - spared);
  return [...costly, ...spread(faults, redundant, count - costly.length)];
}

/** Some faults of each outcome, spread evenly over the list. */
function spread(faults: readonly FaultResult[], among: readonly number[], count: number): number[] {
  const groups = groupBy(among, (index) => outcomeOf(faults[index]));
  const chosen: number[] = [];
  const smallestFirst = [...groups.values()].sort((a, b) => a.length - b.length);
  smallestFirst.forEach((group, done) => {
    const share = Math.min(
      group.length,
      Math.floor((count - chosen.length) / (groups.size - done)),
    );
    for (let at = 0; at < share; at++) chosen.push(group[Math.floor((at * group.length) / share)]);
  });
  return chosen;
}
