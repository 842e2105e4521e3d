import { grouped } from '../support/wording.js';
import type { Histogram } from './page/data.js';
import { type NetTestability, testChance, testCost } from './testability.js';

/** The last bin takes all that lies beyond. */
const MOST_BINS = 13;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

const raised = (power: number): string =>
  String(power).replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);

/** Bins count from 0, and what is infinitely hard has one of its own. */
function histogram(title: string, bins: number[], label: (bin: number) => string): Histogram {
  const counts: number[] = [];
  const finite = bins.filter((bin) => bin < Infinity);
  for (const bin of finite) {
    const kept = Math.min(bin, MOST_BINS - 1);
    counts[kept] = (counts[kept] ?? 0) + 1;
  }
  const labels = Array.from(counts, (_, bin) => label(bin));
  if (finite.length < bins.length) {
    labels.push('never');
    counts.push(bins.length - finite.length);
  }
  return { title, labels, counts: Array.from(counts, (count) => count ?? 0) };
}

/** Each net counts by its harder stuck-at fault under full scan, whatever the model of the run. */
export function testabilityHistograms(nets: readonly NetTestability[]): Histogram[] {
  const decade = (net: NetTestability): number =>
    testCost(net) === Infinity
      ? Infinity
      : Math.min(Math.floor(-Math.log10(testChance(net))), MOST_BINS);
  return [
    histogram('Nets by random patterns needed', nets.map(decade), (bin) =>
      bin < 3 ? `${10 ** bin}+` : `10${raised(bin)}+`,
    ),
    histogram(
      'Nets by SCOAP cost of a test',
      nets.map((net) => Math.floor(Math.log2(testCost(net)))),
      (bin) => (bin < 10 ? `${grouped(2 ** bin)}+` : `${2 ** (bin - 10)}k+`),
    ),
  ];
}
