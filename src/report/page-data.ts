import { injection } from '../../encodings/target.js';
import { detectionProbability, measureProbabilities } from '../analysis/detection-probability.js';
import type { Assembly } from '../protocol/assemble.js';
import { sentencesOf } from '../protocol/checks/violation.js';
import { coverageRows } from '../support/figures.js';
import { grouped } from '../support/wording.js';
import { describeEstimates } from './estimates.js';
import { testabilityHistograms } from './histograms.js';
import { findLosses, outcomeOf } from './losses.js';
import { type Facet, type Figure, MODULE_SEPARATOR, type PageData } from './page/data.js';
import type { FaultResult, SummaryFields } from './results.js';
import { findSites, hasNamesToAdd, type Site } from './sites.js';
import { measureNets } from './testability.js';
import { timelineOf } from './timeline.js';
import { unknownSourcesOf } from './unknown-sources.js';
import { fieldOf, furtherFields, type RunReport } from './writers.js';

/** What the results alone do not tell. */
export interface PageContext extends Pick<PageData, 'subtitle' | 'explanations' | 'command'> {
  /** Whether to estimate each fault's chance of detection, which not every model allows. */
  readonly hasChances: boolean;
}

export function gatherPageData(
  report: RunReport,
  assembly: Assembly,
  context: PageContext,
): PageData {
  const { faults } = report;
  const { hasChances, ...given } = context;
  const summary = report.summary as SummaryFields;
  const names = faults.map(({ fault }) => fault);
  const sites = findSites(assembly, names, summary.misses !== undefined);
  const { dumps } = summary;
  const idle = ['miss', dumps && 'pattern', dumps?.length === 1 && 'dump'];
  const fields = ['pattern', ...furtherFields(faults)].filter((key) => !idle.includes(key));
  return {
    ...given,
    title: `${assembly.design.netlist.name}: ${report.command} report`,
    figures: figuresOf(summary),
    notes: [
      ...(summary.stoppedBy
        ? ['The run ended early. The faults still open count as aborted.']
        : []),
      ...describeEstimates(summary),
    ],
    losses: findLosses(faults, (lost) =>
      unknownSourcesOf(
        assembly,
        lost.flatMap((at) => sites[at].line ?? []),
      ),
    ),
    violations: assembly.violations.map((one) => sentencesOf(one).join(' ')),
    patternCount: summary.patterns ?? 0,
    // Patterns that follow a dump are plotted by number, from the coverage that it reached.
    timeline: dumps && summary.aborted === undefined ? timelineOf(dumps, faults) : undefined,
    names,
    ...(hasNamesToAdd(assembly) && { nets: sites.map(({ net }) => net) }),
    ...(sites.some(({ equivalents }) => equivalents.length > 0) && {
      equivalents: sites.map(({ equivalents }) =>
        equivalents.map(({ fault, net }) => `${fault} (${net})`).join(', '),
      ),
    }),
    status: facetOf(faults.map(({ status }) => status)),
    outcome: facetOf(faults.map(outcomeOf)),
    module: facetOf(sites.map(modulesOf)),
    ...(summary.misses && {
      overTime: {
        miss: facetOf(faults.map(({ miss = '' }) => miss)),
        register: facetOf(sites.map(({ register = '(none)' }) => register)),
      },
    }),
    gate: facetOf(sites.map(({ gate }) => gate)),
    fields: Object.fromEntries(fields.map((key) => [key, faults.map((f) => fieldOf(f, key))])),
    ...(hasChances && { chances: chancesOf(assembly, faults, sites) }),
    // They assume full scan, and so say little of a run over time.
    histograms: summary.misses ? [] : testabilityHistograms(measureNets(assembly.design)),
  };
}

function figuresOf(summary: SummaryFields): Figure[] {
  const { full = summary, pins, patterns, wrongResponses } = summary;
  const counts = Object.entries({ Patterns: patterns, 'Wrong responses': wrongResponses });
  return [
    ...coverageRows([summary, full, pins ?? summary]).map(([label, value, ofFull, ofPins]) => ({
      label,
      value,
      ...(full.faults !== summary.faults && { full: ofFull }),
      ...(pins && { pins: ofPins }),
    })),
    ...counts.flatMap(([label, count]) =>
      count === undefined ? [] : { label, value: grouped(count) },
    ),
  ];
}

const modulesOf = (site: Site): string =>
  [...new Set([site, ...site.equivalents].map(({ module }) => module))].join(MODULE_SEPARATOR);

function facetOf(values: readonly string[]): Facet {
  const labels = [...new Set(values)].sort();
  const codes = new Map(labels.map((label, code) => [label, code]));
  return { labels, codes: values.map((value) => codes.get(value) as number) };
}

function chancesOf(
  { design }: Assembly,
  faults: readonly FaultResult[],
  sites: Site[],
): (number | null)[] {
  const chances = measureProbabilities(design.graph);
  return sites.map(({ line, isOneLine }, at) => {
    if (line === undefined || !isOneLine) return null;
    // A proof overrules the estimate.
    if (faults[at].status === 'untestable') return 0;
    const fault = injection(line, Number(faults[at].fault.at(-1)));
    return Number(detectionProbability(design.graph, chances, fault).toPrecision(3));
  });
}
