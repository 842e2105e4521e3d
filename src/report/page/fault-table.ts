import { grouped, plural } from '../../support/wording.js';
import { type Column, columnsOf, sortFaults } from './columns.js';
import type { Facet, PageData } from './data.js';
import { element, link } from './dom.js';
import type { FaultGroup } from './groups.js';

const ROWS_PER_PAGE = 15;

/**
 * The faults that cost coverage come first, by cause, then the undetectable ones, then the detected.
 * Those that are explained head each group.
 */
function urgencyIn({ losses, outcome, status, explanations }: PageData): (fault: number) => number {
  const detected = status.labels.indexOf('detected');
  const ranks = outcome.labels.map((label, code) => {
    const place = losses.findIndex((loss) => loss.outcome === label);
    return place >= 0 ? place : losses.length + code;
  });
  return (fault) =>
    status.codes[fault] === detected
      ? Infinity
      : 2 * ranks[outcome.codes[fault]] + Number(!(fault in explanations));
}

/** Only one page of rows is ever in the document, so its size does not grow with the list. */
export class FaultTable {
  readonly root: HTMLElement;
  private readonly columns: Column[];
  private readonly orders = new Map<Column, number[]>();
  private readonly filters = new Map<Facet, FaultGroup>();
  private lowerNames: string[] | undefined;
  private order: readonly number[];
  private matches: readonly number[] = [];
  private first = 0;
  private selected = -1;

  private readonly search = element('input', {
    type: 'search',
    placeholder: 'Search by name',
    ariaLabel: 'Search by name',
    oninput: () => this.refilter(),
  });
  private readonly chips = element('span', { className: 'chips' });
  private readonly position = element('span', { className: 'position', role: 'status' });
  private readonly previous = element('button', { onclick: () => this.turn(-1) }, 'Previous');
  private readonly next = element('button', { onclick: () => this.turn(1) }, 'Next');
  private readonly headings: HTMLElement[];
  private readonly body = element('tbody');

  constructor(
    private readonly data: PageData,
    private readonly onSelect: (fault: number) => void,
  ) {
    this.columns = columnsOf(data);
    this.headings = this.columns.map((column, at) =>
      element(
        'th',
        { className: column.className ?? '' },
        link(column.title, () => this.sortBy(at)),
      ),
    );
    this.order = sortFaults(data.names.length, urgencyIn(data));
    const { search, chips, position, previous, next, headings, body } = this;
    const head = element('thead', {}, element('tr', {}, ...headings));
    this.root = element(
      'div',
      {},
      element('div', { className: 'toolbar' }, search, chips, position, previous, next),
      element('div', { className: 'rows' }, element('table', {}, head, body)),
    );
    this.refilter();
  }

  /** Keeps only the faults of the group; with none, lifts that. */
  filterBy(facet: Facet, group?: FaultGroup): void {
    if (group) this.filters.set(facet, group);
    else this.filters.delete(facet);
    const chips = Array.from(this.filters, ([filtered, { label }]) =>
      element(
        'button',
        { title: 'Lift this filter', onclick: () => this.filterBy(filtered) },
        `${label} ×`,
      ),
    );
    this.chips.replaceChildren(...chips);
    this.refilter();
  }

  private sortBy(at: number): void {
    const column = this.columns[at];
    const ascending = this.orders.get(column) ?? sortFaults(this.data.names.length, column.keyOf);
    this.orders.set(column, ascending);
    const descends = this.order === ascending;
    this.order = descends ? ascending.toReversed() : ascending;
    for (const heading of this.headings) heading.ariaSort = null;
    this.headings[at].ariaSort = descends ? 'descending' : 'ascending';
    this.refilter();
  }

  private refilter(): void {
    const text = this.search.value.trim().toLowerCase();
    let matches = this.order;
    for (const [facet, { codes }] of this.filters) {
      matches = matches.filter((fault) => codes.has(facet.codes[fault]));
    }
    if (text) {
      const { names, nets, equivalents } = this.data;
      const lower = (this.lowerNames ??= names.map((name, fault) =>
        [name, nets?.[fault], equivalents?.[fault]].join('\n').toLowerCase(),
      ));
      matches = matches.filter((fault) => lower[fault].includes(text));
    }
    this.matches = matches;
    this.first = 0;
    this.draw();
  }

  private turn(pages: number): void {
    this.first += pages * ROWS_PER_PAGE;
    this.draw();
  }

  private draw(): void {
    const { first, matches } = this;
    const page = matches.slice(first, first + ROWS_PER_PAGE);
    const range =
      page.length < matches.length
        ? `${grouped(first + 1)}–${grouped(first + page.length)} of `
        : '';
    this.position.textContent = range + plural(matches.length, 'fault');
    this.previous.disabled = first === 0;
    this.next.disabled = first + page.length === matches.length;
    this.body.replaceChildren(...page.map((fault) => this.row(fault)));
  }

  private row(fault: number): HTMLElement {
    const { names, status, explanations } = this.data;
    const cells = this.columns.map(({ textOf, className = '' }) =>
      element('td', { className }, textOf(fault)),
    );
    // The button lets a keyboard reach the row, whose handler gets its click.
    cells[0].replaceChildren(
      element('button', { className: 'link name', title: names[fault] }, names[fault]),
    );
    if (fault in explanations)
      cells
        .find((cell) => cell.classList.contains('result'))
        ?.append(element('span', { className: 'badge' }, 'explained'));
    const row = element('tr', { className: fault === this.selected ? 'selected' : '' }, ...cells);
    row.dataset.status = status.labels[status.codes[fault]];
    row.onclick = () => {
      this.selected = fault;
      for (const other of Array.from(this.body.rows))
        other.classList.toggle('selected', other === row);
      this.onSelect(fault);
    };
    return row;
  }
}
