import { type Miss, MISSES } from '../../support/misses.js';
import { coverageBreakdown, lossBreakdown, missBreakdown, reasonBreakdown } from './breakdowns.js';
import { coverageCurve, histogramChart } from './charts.js';
import type { Facet, Figure, PageData } from './data.js';
import { describeFault } from './detail.js';
import { card, element } from './dom.js';
import { FaultTable } from './fault-table.js';
import { type FaultGroup, groupFaults, modulesAround } from './groups.js';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData;

const detail = element(
  'div',
  { id: 'detail' },
  element('p', { className: 'hint' }, 'Click a fault to learn more of it.'),
);
const table = new FaultTable(data, (fault) => {
  detail.replaceChildren(...describeFault(data, fault));
  detail.scrollIntoView({ block: 'nearest' });
});
const faults = card('faults', 'Faults', element('div', { className: 'split' }, table.root, detail));

const filterBy = (facet: Facet) => (group: FaultGroup) => {
  table.filterBy(facet, group);
  faults.scrollIntoView({ block: 'nearest' });
};

const tile = ({ label, value, full, pins }: Figure): HTMLElement =>
  element(
    'div',
    { className: 'card' },
    element('dt', {}, label),
    element('dd', {}, value),
    full ? element('dd', { className: 'hint' }, `${full} uncollapsed`) : '',
    pins ? element('dd', { className: 'hint' }, `${pins} on pins`) : '',
  );

/** Where to add to a testbench: the modules and the registers, by how their faults are missed. */
function missCards({ miss, register }: NonNullable<PageData['overTime']>): HTMLElement {
  const kinds = groupFaults(data, miss);
  const choose = (facet: Facet) => (group: FaultGroup, kind?: Miss) => {
    const ofKind = kinds.find(({ label }) => label === kind);
    table.filterBy(miss, kind && ofKind && { ...ofKind, label: MISSES[kind] });
    filterBy(facet)(group);
  };
  const registers = groupFaults(data, register);
  return element(
    'div',
    { id: 'misses' },
    modules.length > 1
      ? card('modules', 'Missed faults by module', missBreakdown('Module', modules, choose(module)))
      : '',
    card(
      'registers',
      'Missed faults by register',
      missBreakdown('Register', registers, choose(register)),
    ),
  );
}

const { outcome, module, gate, losses, violations, overTime } = data;
const modules = groupFaults(data, module, modulesAround);
const outcomes = groupFaults(data, outcome);
const rules = element('ul', {}, ...violations.map((text) => element('li', {}, text)));
const lost = card(
  'losses',
  'What costs test coverage',
  lossBreakdown(losses, outcomes, filterBy(outcome)),
  ...(violations.length > 0 ? [element('h3', {}, 'Scan rule violations'), rules] : []),
);
document.body.append(
  element('h1', {}, data.title),
  element('p', { className: 'hint' }, data.subtitle),
  element('dl', { id: 'summary' }, ...data.figures.map(tile)),
  ...data.notes.map((note) => element('p', { className: 'note' }, note)),
  losses.length > 0 ? lost : '',
  overTime ? missCards(overTime) : '',
  element(
    'div',
    { className: 'grid' },
    card(
      'curve',
      `Fault coverage ${overTime ? 'over time' : 'by patterns applied'}`,
      coverageCurve(data),
    ),
    ...data.histograms.map((each, at) => card(`histogram${at}`, each.title, histogramChart(each))),
    card('reasons', 'By reason', reasonBreakdown(outcomes, data.names.length, filterBy(outcome))),
    overTime
      ? ''
      : card('modules', 'By module', coverageBreakdown('Module', modules, filterBy(module))),
    card('gates', 'By gate', coverageBreakdown('Gate', groupFaults(data, gate), filterBy(gate))),
  ),
  faults,
);
