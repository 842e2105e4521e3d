import { grouped } from './wording.js';

/** Rounds down, so that nothing short of complete reads as 100%. */
export function formatPercent(percentage: number): string {
  const hundredths = Math.min(Math.floor(percentage * 100 + 1e-9), percentage < 100 ? 9999 : 10000);
  return `${(hundredths / 100).toFixed(2)}%`;
}

/** Three digits, however small. */
export function formatChance(chance: number): string {
  if (chance === 0) return '0';
  return chance < 0.001 ? chance.toExponential(2) : chance.toPrecision(3);
}

/** Aligns the first column left and the others right. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

const ROWS = {
  faults: 'Faults',
  detected: 'Detected',
  untestable: 'Untestable',
  aborted: 'Aborted',
  faultCoverage: 'Fault coverage',
  testCoverage: 'Test coverage',
  atpgEffectiveness: 'ATPG effectiveness',
};

type RowName = keyof typeof ROWS;

/** A title, and a figure from each of the columns, for every count that they have. */
export function coverageRows(columns: readonly Partial<Record<RowName, number>>[]): string[][] {
  return Object.entries(ROWS)
    .filter(([key]) => key in columns[0])
    .map(([key, title]) => {
      const format = /Coverage|Effectiveness/.test(key) ? formatPercent : grouped;
      return [title, ...columns.map((counts) => format(counts[key as RowName] ?? 0))];
    });
}
