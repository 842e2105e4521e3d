import { printable } from '../../support/wording.js';
import type { SceneNode, SymbolKind } from './scene.js';

const GATE_WIDTH = 44;
const TAG_HEIGHT = 20;
const PIN_SPACING = 15;
const BUBBLE = 4;
/** Room on a lead for the mark of a fault. */
const LEAD = 26;
const LINE_HEIGHT = 14;
export const CHARACTER_WIDTH = 7.3;
const SMALL_CHARACTER_WIDTH = 6.1;

export function escapeXml(text: string): string {
  return printable(text).replace(/[<>&"'\ufffe\uffff]/g, (c) =>
    c > '\u00ff' ? '?' : `&#${c.charCodeAt(0)};`,
  );
}

const widthOf = (text = '', characterWidth = CHARACTER_WIDTH): number =>
  Math.ceil(characterWidth * printable(text).length);

/** A tag carries the name of its net inside. A cell that only stores or observes is a box. */
const isTag = ({ shape, cell }: SceneNode): boolean =>
  !cell && ['port', 'stub', 'sink'].includes(shape);

/** The words above a node, below it, and on the wire that leaves it. */
function labelsOf(node: SceneNode): { above: string; below: string; net: string } {
  const { name, cell, note = '', shape } = node;
  if (cell) return { above: cell.instance, below: cell.type, net: shape === 'sink' ? '' : name };
  return { above: isTag(node) ? '' : name, below: note, net: '' };
}

/** A node's box holds its body, its leads and all its words, so that no wire crosses them. */
export interface Geometry {
  readonly width: number;
  readonly height: number;
  readonly body: { x: number; y: number; width: number; height: number };
  readonly outputHeight: number;
  readonly pinHeights: readonly number[];
}

export function geometryOf(node: SceneNode, hasFault: boolean): Geometry {
  const { name, cell, inputs, value } = node;
  const { above, below, net } = labelsOf(node);
  const small = (text?: string): number => widthOf(text, SMALL_CHARACTER_WIDTH);
  const width = isTag(node) ? widthOf(name) + 22 : GATE_WIDTH;
  const height = isTag(node) ? TAG_HEIGHT : PIN_SPACING * Math.max(inputs.length, 2);
  const overhang = Math.max(0, widthOf(above) - width, small(below) - width) / 2;
  const room = hasFault ? LEAD : 4;
  const pinNames = Math.max(0, ...inputs.map(({ label }) => small(label)));
  const x = Math.max(overhang, inputs.length > 0 ? pinNames + room : 0);
  const y = above ? LINE_HEIGHT + 4 : 0;
  const outgoing = Math.max(widthOf(value), small(net) + small(cell?.output) + 6) + room + 4;
  return {
    width: x + width + Math.max(overhang, outgoing),
    height: y + height + (below ? LINE_HEIGHT : 0),
    body: { x, y, width, height },
    outputHeight: y + height / 2,
    pinHeights: inputs.map((_, pin) => y + (height * (pin + 0.5)) / inputs.length),
  };
}

/** The distinctive shapes of IEEE 91, in a box at the origin. */
function outline(node: SceneNode, width: number, height: number): string {
  const [middle, tip] = [height / 2, width - 2 * BUBBLE];
  const shield = (x: number): string =>
    `M${x},0 Q${0.7 * tip},0 ${tip},${middle} Q${0.7 * tip},${height} ${x},${height} Q${x + 10},${middle} ${x},0Z`;
  switch (node.shape) {
    case 'AND':
    case 'NAND':
      return `M0,0 H${tip - 16} A16,${middle} 0 0 1 ${tip - 16},${height} H0Z`;
    case 'OR':
    case 'NOR':
      return shield(0);
    case 'XOR':
    case 'XNOR':
      return `${shield(5)} M0,0 Q10,${middle} 0,${height} Q10,${middle} 0,0`;
    case 'NOT':
    case 'BUF':
      return `M8,0 L${tip},${middle} L8,${height}Z`;
    default:
      if (!isTag(node)) return `M0,0 H${width} V${height} H0Z`;
      return `M0,0 H${width - 9} L${width},${middle} L${width - 9},${height} H0Z`;
  }
}

const INSCRIPTIONS: Partial<Record<SymbolKind, string>> = { LUT: 'LUT', ZERO: '0', ONE: '1' };

const text = (classes: string, x: number, y: number, words = ''): string =>
  words && `<text${classes && ` class="${classes}"`} x="${x}" y="${y}">${escapeXml(words)}</text>`;

/** The SVG elements of a node whose box starts at the origin. `output` marks the lead that leaves it. */
export function drawSymbol(
  node: SceneNode,
  geometry: Geometry,
  output: string | undefined,
): string {
  const { shape, inputs, cell } = node;
  const { body, outputHeight: middle, pinHeights } = geometry;
  const { above, below, net } = labelsOf(node);
  const [centre, right] = [body.x + body.width / 2, body.x + body.width];
  const inverts = ['NAND', 'NOR', 'XNOR', 'NOT'].includes(shape);
  const lead = (mark: string | undefined, from: number, to: number, y: number): string =>
    `<path class="wire${mark ? ` ${mark}` : ''}" d="M${from},${y} H${to}"/>`;
  const pinName = shape === 'sink' ? '' : cell?.output;
  return [
    // The leads run under the body, so that they meet a curved edge.
    ...inputs.map(({ mark }, pin) => lead(mark, 0, body.x + 12, pinHeights[pin])),
    output === undefined ? '' : lead(output, centre, geometry.width, middle),
    `<path class="body" transform="translate(${body.x},${body.y})" d="${outline(node, body.width, body.height)}"/>`,
    inverts ? `<circle class="body" cx="${right - BUBBLE}" cy="${middle}" r="${BUBBLE}"/>` : '',
    text('', body.x + 6, middle + 4, isTag(node) ? node.name : INSCRIPTIONS[shape]),
    ...inputs.map(({ label }, pin) => text('pin end', body.x - 2, pinHeights[pin] - 3, label)),
    text('pin', right + 2, middle + 11, pinName),
    text('net', right + 8 + widthOf(pinName, SMALL_CHARACTER_WIDTH), middle + 11, net),
    text('note middle', centre, body.y + body.height + LINE_HEIGHT - 2, below),
    text('middle', centre, body.y - 6, above),
    text('value', right + 3, middle - 4, shape === 'sink' && cell ? '' : node.value),
  ].join('');
}
