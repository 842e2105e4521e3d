import type { Testability } from '../api/inspection.js';
import { formatChance, formatPercent, table } from '../support/figures.js';
import { grouped, plural, printable } from '../support/wording.js';

type MeasuredLine = Testability['nets'][number]['branches'][number];

const HEADINGS = ['CC0', 'CC1', 'CO', 'P(1)', 'P(seen)', 'Detect /0', 'Detect /1'];

const formatCost = (cost: number): string =>
  cost === Infinity ? 'never' : cost < 1e9 ? grouped(cost) : cost.toExponential(2);

function row(line: MeasuredLine, indent: string): string[] {
  const { name, cc0, cc1, co, one, observe, detect0, detect1 } = line;
  return [
    indent + printable(name),
    ...[cc0, cc1, co].map(formatCost),
    ...[one, observe, detect0, detect1].map(formatChance),
  ];
}

/** What `info --testability` adds. The hardest nets come last, where a terminal leaves them in view. */
export function describeTestability({ nets, hardest, estimate }: Testability): string[] {
  const byName = new Map(nets.map((net) => [net.name, net]));
  const unranked = nets.filter(({ cc0, cc1, co }) => cc0 + cc1 + co === Infinity).length;
  return [
    '',
    ...table([
      ['Testability', ...HEADINGS],
      ...nets.flatMap((net) => [row(net, '  '), ...net.branches.map((line) => row(line, '    '))]),
    ]),
    '',
    ...table([
      ['Hardest nets', ...HEADINGS],
      ...hardest.map((name) => row(byName.get(name) as MeasuredLine, '  ')),
    ]),
    ...(unranked > 0
      ? [`Not ranked: ${plural(unranked, 'net')} that can never be set both ways, or never seen.`]
      : []),
    '',
    ...(estimate
      ? [
          "CC0, CC1 and CO are SCOAP costs. The others are STAFAN's chances for one of the patterns.",
          `STAFAN estimates that ${plural(estimate.patterns, 'pattern')} detect ${formatPercent(estimate.faultCoverage)} of ${plural(estimate.faults, 'fault')}. 'faultproof grade' gives the true coverage.`,
        ]
      : [
          'CC0, CC1 and CO are SCOAP costs. The others estimate the chances of one random pattern.',
        ]),
  ];
}
