import type { ElkExtendedEdge, ElkNode } from 'elkjs';
import { NO_PIN } from '../../encodings/graph.js';
import { plural } from '../support/wording.js';
import { layOut } from './layout.js';
import type { Scene, SceneNode } from './scene.js';
import { CHARACTER_WIDTH, drawSymbol, escapeXml, pinHeight, sizeOf } from './symbols.js';

const LINE_HEIGHT = 18;
const MARGIN = 16;
/** Room for the value beside the last node. */
const VALUE_WIDTH = 30;

const STYLE = `
text { font: 12px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #222 }
.title, .value { font-weight: bold }
.value { fill: #0b5394 }
.body { fill: #fff; stroke: #333; stroke-width: 1.4 }
.lead, .wire { fill: none; stroke: #777; stroke-width: 1.1 }
.joint { fill: #777 }
.stub .body { stroke-dasharray: 3 2; stroke: #777 }
.marked .body { fill: #ffe8d1; stroke: #c45500 }
.marked.wire { stroke: #c45500; stroke-width: 2.4 }
.fault { stroke: #c00; stroke-width: 2.6 }
.fault text { fill: #c00; stroke: none; font-weight: bold; font-size: 10px }`;

function drawNode(node: SceneNode, { x = 0, y = 0, labels = [] }: ElkNode): string {
  const { width, height } = sizeOf(node);
  const name = labels.map((label) => `<text x="${label.x}" y="-5">${escapeXml(node.name)}</text>`);
  const value = `<text class="value" x="${width + 3}" y="${height / 2 - 6}">${escapeXml(node.value)}</text>`;
  const classes = `${node.shape}${node.marked ? ' marked' : ''}`;
  return `<g class="${classes}" transform="translate(${x},${y})">${drawSymbol(node)}${name.join('')}${value}</g>`;
}

function drawWire(
  { sections = [], junctionPoints = [] }: ElkExtendedEdge,
  marked: boolean,
): string {
  const points = sections.flatMap((part) => [
    part.startPoint,
    ...(part.bendPoints ?? []),
    part.endPoint,
  ]);
  const route = points.map(({ x, y }) => `${x},${y}`).join(' ');
  const joints = junctionPoints.map(
    ({ x, y }) => `<circle class="joint" cx="${x}" cy="${y}" r="2.5"/>`,
  );
  return `<polyline class="wire${marked ? ' marked' : ''}" points="${route}"/>${joints.join('')}`;
}

function drawFault({ nodes, fault }: Scene, { x = 0, y = 0 }: ElkNode): string {
  const node = nodes[fault.node];
  const { width, height } = sizeOf(node);
  const [dx, dy] =
    fault.pin === NO_PIN ? [width + 12, height / 2] : [-12, pinHeight(node, fault.pin)];
  const cross = `<path d="M-4,-4 4,4 M-4,4 4,-4"/><text x="-9" y="${fault.pin === 0 ? -7 : 15}">${fault.label}</text>`;
  return `<g class="fault" transform="translate(${x + dx},${y + dy})">${cross}</g>`;
}

/** A standalone SVG document. The first line of the caption is its title. */
export async function drawSchematic(scene: Scene, caption: readonly string[]): Promise<string> {
  const { children = [], edges = [], width = 0, height = 0 } = await layOut(scene);
  const lines = [...caption];
  if (scene.omitted > 0) lines.push(`${plural(scene.omitted, 'more marked gate')} did not fit.`);
  const top = MARGIN + LINE_HEIGHT * lines.length;
  const textWidth = CHARACTER_WIDTH * Math.max(...lines.map((line) => line.length));
  const fullWidth = Math.ceil(Math.max(width + VALUE_WIDTH, textWidth) + 2 * MARGIN);
  const fullHeight = Math.ceil(top + height + MARGIN);
  const isMarked = ({ targets }: ElkExtendedEdge): boolean => scene.markedPins.has(targets[0]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${fullWidth}" height="${fullHeight}" viewBox="0 0 ${fullWidth} ${fullHeight}">`,
    `<title>${escapeXml(lines[0])}</title>`,
    `<style>${STYLE}</style>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...lines.map(
      (line, row) =>
        `<text${row === 0 ? ' class="title"' : ''} x="${MARGIN}" y="${MARGIN + 8 + LINE_HEIGHT * row}">${escapeXml(line)}</text>`,
    ),
    `<g transform="translate(${MARGIN},${top})">`,
    ...edges.filter((edge) => !isMarked(edge)).map((edge) => drawWire(edge, false)),
    ...edges.filter(isMarked).map((edge) => drawWire(edge, true)),
    ...scene.nodes.map((node, index) => drawNode(node, children[index])),
    drawFault(scene, children[scene.fault.node]),
    '</g>',
    '</svg>\n',
  ].join('\n');
}
