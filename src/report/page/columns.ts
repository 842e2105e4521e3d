import { grouped } from '../../support/wording.js';
import { formatChance } from '../../support/figures.js';
import type { Facet, Field, PageData } from './data.js';
import { ownModule } from './groups.js';

/** A column of the fault table. A fault is its index. */
export interface Column {
  readonly title: string;
  readonly className?: string;
  textOf(fault: number): string;
  keyOf(fault: number): string | number;
}

/** Puts `n9` before `n10`, many times faster than a collator. */
const naturalKey = (text: string): string =>
  text.toLowerCase().replace(/\d+/g, (digits) => `0${String.fromCharCode(digits.length)}${digits}`);

function facetColumn(
  title: string,
  { labels, codes }: Facet,
  show = (label: string) => label,
): Column {
  return { title, textOf: (fault) => show(labels[codes[fault]]), keyOf: (fault) => codes[fault] };
}

function fieldColumn(name: string, values: readonly Field[]): Column {
  const isNumeric = values.every((value) => typeof value !== 'string');
  const textOf = (fault: number): string => {
    const value = values[fault] ?? '';
    return Number.isInteger(value) ? grouped(value as number) : String(value);
  };
  return {
    title: name[0].toUpperCase() + name.slice(1).replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`),
    className: isNumeric ? 'number' : '',
    textOf,
    keyOf: (fault) => (isNumeric ? (values[fault] ?? Infinity) : naturalKey(textOf(fault))),
  };
}

export function columnsOf(data: PageData): Column[] {
  const { names, nets, equivalents, chances, module } = data;
  const columns = [
    fieldColumn('fault', names),
    ...(nets ? [fieldColumn('net', nets)] : []),
    ...(equivalents ? [{ ...fieldColumn('equivalents', equivalents), className: 'wrapped' }] : []),
    { ...facetColumn('Result', data.outcome), className: 'wrapped result' },
    ...(module.labels.length > 1 ? [facetColumn('Module', module, ownModule)] : []),
    ...(data.overTime ? [facetColumn('Register', data.overTime.register)] : []),
    facetColumn('Gate', data.gate),
    ...Object.entries(data.fields).map(([name, values]) => fieldColumn(name, values)),
  ];
  if (!chances) return columns;
  const textOf = (fault: number): string =>
    chances[fault] === null ? '' : formatChance(chances[fault]);
  return [...columns, { ...fieldColumn('chance', chances), textOf }];
}

/** The faults by ascending key. Equal keys keep the order of the list. */
export function sortFaults(count: number, keyOf: Column['keyOf']): number[] {
  const keys = Array.from({ length: count }, (_, fault) => keyOf(fault));
  return [...keys.keys()].sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0));
}
