import { grouped, shellWord } from '../../support/wording.js';
import type { PageData } from './data.js';
import { element } from './dom.js';

/** As an image, a schematic's styles stay its own, and nothing in it can run. */
function schematic(svg: string, name: string): HTMLElement {
  const src = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  const image = element('img', { src, alt: `Schematic for ${name}`, title: 'Click to zoom' });
  image.onload = () => URL.revokeObjectURL(src);
  image.onclick = () => image.classList.toggle('zoomed');
  return element('div', { className: 'schematic' }, image);
}

export function describeFault(data: PageData, fault: number): HTMLElement[] {
  const { outcome, command } = data;
  const [name, pattern] = [data.names[fault], data.fields.pattern?.[fault]];
  const { text, svg } = data.explanations[fault] ?? {};
  const first = typeof pattern === 'number' ? `, first by pattern ${grouped(pattern)}` : '';
  const net = data.nets?.[fault] ? `Net: ${data.nets[fault]}. ` : '';
  const parts: HTMLElement[] = [
    element('h3', { className: 'name' }, name),
    element('p', {}, `${net}Result: ${outcome.labels[outcome.codes[fault]]}${first}.`),
  ];
  if (text) parts.push(element('pre', {}, text));
  if (svg) parts.push(schematic(svg, name));
  if (!command) {
    return [
      ...parts,
      element('p', { className: 'hint' }, 'The page explains faults only under full scan.'),
    ];
  }
  // A space before a name is ignored, and keeps a leading dash from being read as a flag.
  const word = shellWord(name.replace(/^-/, ' -'));
  return [
    ...parts,
    element(
      'p',
      { className: 'hint' },
      text ? 'To ask again, with a larger budget, run:' : 'To have it explained and drawn, run:',
    ),
    element('pre', { className: 'command' }, `${command[0]} ${word} ${command[1]}`),
  ];
}
