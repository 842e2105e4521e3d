import type { Design } from '../circuit/compile.js';
import { formatChance } from '../report/summary.js';
import { hardestNets, type LineTestability, measureNets, testCost } from '../report/testability.js';
import { grouped, plural, printable } from '../support/wording.js';
import { table } from './terminal.js';

const HARDEST_SHOWN = 10;
const HEADINGS = ['CC0', 'CC1', 'CO', 'P(1)', 'P(seen)', 'Detect /0', 'Detect /1'];

const formatCost = (cost: number): string =>
  cost === Infinity ? 'never' : cost < 1e9 ? grouped(cost) : cost.toExponential(2);

function row(line: LineTestability, indent: string): string[] {
  const { name, cc0, cc1, co, one, observe, detect0, detect1 } = line;
  return [
    indent + printable(name),
    ...[cc0, cc1, co].map(formatCost),
    ...[one, observe, detect0, detect1].map(formatChance),
  ];
}

/** What `info --testability` adds. The hardest nets come last, where a terminal leaves them in view. */
export function listTestability(design: Design): { json: object; lines(): string[] } {
  const nets = measureNets(design);
  const hardest = hardestNets(nets, HARDEST_SHOWN);
  const hopeless = nets.filter((net) => testCost(net) === Infinity).length;
  return {
    json: { nets, hardest: hardest.map(({ name }) => name) },
    lines: () => [
      '',
      ...table([
        ['Testability', ...HEADINGS],
        ...nets.flatMap((net) => [
          row(net, '  '),
          ...net.branches.map((line) => row(line, '    ')),
        ]),
      ]),
      '',
      ...table([['Hardest nets', ...HEADINGS], ...hardest.map((net) => row(net, '  '))]),
      ...(hopeless > 0
        ? [`Not ranked: ${plural(hopeless, 'net')} that can never be set both ways, or never seen.`]
        : []),
      '',
      'CC0, CC1 and CO are SCOAP costs. The others estimate the chances of one random pattern.',
    ],
  };
}
