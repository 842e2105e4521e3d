import uPlot from 'uplot';
import { grouped } from '../../support/wording.js';
import { formatPercent } from '../../support/figures.js';
import type { Histogram, PageData } from './data.js';
import { element } from './dom.js';

const HEIGHT = 190;
const BLUE = '#2563a8';
const AXIS: uPlot.Axis = {
  stroke: '#555',
  grid: { stroke: '#eceef1', width: 1 },
  ticks: { show: false },
};
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) =>
  [1, 2, 5].map((step) => step * 10 ** power),
);

/** A chart that follows the width of its place. */
function chart(
  label: string,
  options: Omit<uPlot.Options, 'width' | 'height'>,
  data: uPlot.AlignedData,
): HTMLElement {
  const box = element('div', { className: 'chart', role: 'img', ariaLabel: label });
  let plot: uPlot | undefined;
  new ResizeObserver(() => {
    const size = { width: box.clientWidth, height: HEIGHT };
    if (!plot) plot = new uPlot({ ...options, ...size }, data, box);
    else if (plot.width !== size.width) plot.setSize(size);
  }).observe(box);
  return box;
}

const shown =
  (format: (value: number) => string) =>
  (_: uPlot, value: number | null): string =>
    value === null ? '–' : format(value);

/** Only the patterns that add something are points, and the last. */
export function coverageCurve({
  fields,
  names,
  status,
  patternCount,
  timeline,
}: PageData): HTMLElement {
  const firsts = Float64Array.from(
    timeline?.detections ?? fields.pattern.filter((at) => typeof at === 'number'),
  ).sort();
  const end = timeline?.end ?? patternCount;
  const withUnit = (at: number): string => `${grouped(at)}${timeline ? ` ${timeline.unit}` : ''}`;
  // Faults that are detected by implication have no pattern, and count from the start.
  const implied =
    status.codes.filter((code) => status.labels[code] === 'detected').length - firsts.length;
  const [patterns, coverage] = [[0], [implied && (100 * implied) / names.length]];
  firsts.forEach((pattern, before) => {
    if (firsts[before + 1] === pattern) return;
    patterns.push(pattern);
    coverage.push((100 * (implied + before + 1)) / names.length);
  });
  const [last, reached] = [patterns[patterns.length - 1], coverage[coverage.length - 1]];
  if (last < end) {
    patterns.push(end);
    coverage.push(reached);
  }
  return chart(
    `Fault coverage reaches ${formatPercent(reached)} at ${timeline ? '' : 'pattern '}${withUnit(last)}`,
    {
      scales: { x: { time: false }, y: { range: [0, 100] } },
      axes: [
        {
          ...AXIS,
          size: 26,
          incrs: WHOLE_STEPS,
          ...(timeline && { space: 90, values: (_, ticks) => ticks.map(withUnit) }),
        },
        { ...AXIS, values: (_, ticks) => ticks.map((tick) => `${tick}%`) },
      ],
      series: [
        { label: timeline ? 'Time' : 'Patterns', value: shown(withUnit) },
        {
          label: 'Fault coverage',
          value: shown(formatPercent),
          stroke: BLUE,
          fill: `${BLUE}18`,
          width: 2,
          points: { show: false },
          paths: uPlot.paths.stepped?.({ align: 1 }),
        },
      ],
    },
    [patterns, coverage],
  );
}

export function histogramChart({ labels, counts }: Histogram): HTMLElement {
  return chart(
    labels.map((label, bin) => `${label}: ${counts[bin]}`).join(', '),
    {
      cursor: { drag: { x: false }, y: false },
      scales: {
        x: { time: false, range: [-0.5, labels.length - 0.5] },
        y: { range: [0, Math.max(1, ...counts)] },
      },
      axes: [
        {
          ...AXIS,
          size: 26,
          space: 34,
          grid: { show: false },
          incrs: WHOLE_STEPS,
          values: (_, ticks) => ticks.map((tick) => labels[tick] ?? ''),
        },
        { ...AXIS, size: 58, incrs: WHOLE_STEPS },
      ],
      series: [
        { label: 'Range', value: shown((bin) => labels[bin]) },
        {
          label: 'Nets',
          value: shown(grouped),
          fill: BLUE,
          stroke: BLUE,
          points: { show: false },
          paths: uPlot.paths.bars?.({ size: [0.8] }),
        },
      ],
    },
    [[...labels.keys()], [...counts]],
  );
}
