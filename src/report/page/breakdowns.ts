import { grouped } from '../../support/wording.js';
import { formatPercent } from '../../support/figures.js';
import { type Miss, MISS_NAMES, MISSES } from '../../support/misses.js';
import type { Loss } from './data.js';
import { element, link } from './dom.js';
import { type FaultGroup, missesOf } from './groups.js';

const MOST_ROWS = 500;

type TableCell = Node | string;

function breakdown(
  headings: readonly TableCell[],
  groups: readonly FaultGroup[],
  cellsOf: (group: FaultGroup) => TableCell[],
  choose: (group: FaultGroup) => void,
): HTMLElement {
  const row = (tag: 'th' | 'td', cells: readonly TableCell[]): HTMLElement =>
    element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = groups
    .slice(0, MOST_ROWS)
    .map((group) => row('td', [link(group.label, () => choose(group)), ...cellsOf(group)]));
  const more = groups.length - rows.length;
  return element(
    'div',
    { className: 'breakdown' },
    element('table', {}, element('thead', {}, row('th', headings)), element('tbody', {}, ...rows)),
    more > 0 ? element('p', { className: 'hint' }, `And ${grouped(more)} that lose no more.`) : '',
  );
}

function share(part: number, whole: number): HTMLElement {
  const meter = element('progress', { max: whole, value: part, ariaHidden: 'true' });
  return element('span', { className: 'share' }, meter, formatPercent((100 * part) / whole));
}

export function coverageBreakdown(
  heading: string,
  groups: readonly FaultGroup[],
  choose: (group: FaultGroup) => void,
): HTMLElement {
  const cells = ({ faults, detected }: FaultGroup): TableCell[] => [
    grouped(faults),
    grouped(faults - detected),
    share(detected, faults),
  ];
  return breakdown([heading, 'Faults', 'Lost', 'Fault coverage'], groups, cells, choose);
}

/** A heading ranks the groups by that kind of miss, and a count chooses just those faults. */
export function missBreakdown(
  heading: string,
  groups: readonly FaultGroup[],
  choose: (group: FaultGroup, miss?: Miss) => void,
): HTMLElement {
  const root = element('div');
  const cells = (group: FaultGroup): TableCell[] => [
    grouped(missesOf(group)),
    ...MISS_NAMES.map((miss) =>
      group.misses[miss] ? link(grouped(group.misses[miss]), () => choose(group, miss)) : '',
    ),
    share(group.detected, group.faults),
  ];
  const headings = [
    heading,
    link('Missed', () => draw(groups)),
    ...MISS_NAMES.map((miss) =>
      link(MISSES[miss], () =>
        draw(groups.toSorted((a, b) => (b.misses[miss] ?? 0) - (a.misses[miss] ?? 0))),
      ),
    ),
    'Fault coverage',
  ];
  const draw = (ranked: readonly FaultGroup[]): void =>
    root.replaceChildren(breakdown(headings, ranked, cells, choose));
  draw(groups);
  return root;
}

export function reasonBreakdown(
  groups: readonly FaultGroup[],
  total: number,
  choose: (group: FaultGroup) => void,
): HTMLElement {
  const cells = ({ faults }: FaultGroup): TableCell[] => [grouped(faults), share(faults, total)];
  return breakdown(['Result', 'Faults', 'Share'], groups, cells, choose);
}

/** `outcomes` has a group for each loss, among others. */
export function lossBreakdown(
  losses: readonly Loss[],
  outcomes: readonly FaultGroup[],
  choose: (group: FaultGroup) => void,
): HTMLElement {
  const groups = losses.flatMap(({ outcome }) => outcomes.filter(({ label }) => label === outcome));
  const cells = (group: FaultGroup): TableCell[] => {
    const { faults, points, remedy } = losses[groups.indexOf(group)];
    return [grouped(faults), points < 0.005 ? '< 0.01' : points.toFixed(2), remedy];
  };
  return breakdown(['Cause', 'Faults', 'Points lost', 'Remedy'], groups, cells, choose);
}
