import type { ElkExtendedEdge, ElkNode } from 'elkjs';
import { NO_PIN } from '../../../encodings/graph.js';
import { layOut } from './layout.js';
import type { Scene, WireMark } from './scene.js';
import { CHARACTER_WIDTH, drawSymbol, escapeXml, type Geometry, geometryOf } from './symbols.js';

const LINE_HEIGHT = 18;
const MARGIN = 16;

const STYLE = `
text { font: 12px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #222 }
.title, .value { font-weight: bold }
.value { fill: #0b5394 }
.pin, .net, .note { font-size: 10px }
.pin, .note { fill: #555 }
.middle { text-anchor: middle }
.end { text-anchor: end }
.body { fill: #fff; stroke: #333; stroke-width: 1.4 }
.wire { fill: none; stroke: #777; stroke-width: 1.1 }
.joint { fill: #777 }
.stub .body { stroke-dasharray: 3 2; stroke: #777 }
.marked .body { fill: #ffe8d1; stroke: #d97400 }
.blocked .body { fill: #f7c6cb; stroke: #b00020; stroke-width: 2.6 }
.marked.wire { stroke: #d97400; stroke-width: 2.6 }
.blocking.wire { stroke: #b00020; stroke-width: 1.6 }
.onward.wire { stroke-dasharray: 4 3 }
.fault { stroke: #c00; stroke-width: 2.6 }
.fault text { fill: #c00; stroke: none; font-weight: bold; font-size: 10px }`;

/** Where wires overlap, the later ones show. */
const LAYERS = [undefined, 'onward', 'blocking', 'marked'] as const;

function drawWire(
  { sections = [], junctionPoints = [] }: ElkExtendedEdge,
  mark?: WireMark,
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
  return `<polyline class="wire${mark ? ` ${mark}` : ''}" points="${route}"/>${joints.join('')}`;
}

function drawFault(
  { pin, label }: Scene['fault'],
  box: Geometry,
  { x = 0, y = 0 }: ElkNode,
): string {
  const [dx, dy] = pin === NO_PIN ? [box.width - 10, box.outputHeight] : [5, box.pinHeights[pin]];
  const place = pin === NO_PIN ? 'x="-7" y="-7"' : 'x="5" y="-3"';
  const cross = `<path d="M-4,-4 4,4 M-4,4 4,-4"/><text ${place}>${escapeXml(label)}</text>`;
  return `<g class="fault" transform="translate(${x + dx},${y + dy})">${cross}</g>`;
}

/** A standalone SVG document. The first line of the caption is its title, and the legend follows it. */
export async function drawSchematic(scene: Scene, caption: readonly string[]): Promise<string> {
  const { nodes, fault } = scene;
  const boxes = nodes.map((node, index) => geometryOf(node, index === fault.node));
  const { children = [], edges = [], width = 0, height = 0 } = await layOut(scene, boxes);
  const lines = [...caption, ...scene.legend];
  const top = MARGIN + LINE_HEIGHT * lines.length;
  const textWidth = CHARACTER_WIDTH * Math.max(...lines.map((line) => line.length));
  const fullWidth = Math.ceil(Math.max(width, textWidth) + 2 * MARGIN);
  const fullHeight = Math.ceil(top + height + MARGIN);

  const markOf = ({ targets: [target] }: ElkExtendedEdge): WireMark | undefined => {
    const [node, pin] = target.split(':').map(Number);
    return nodes[node].inputs[pin].mark;
  };
  const wires = nodes.flatMap(({ inputs }) => inputs);
  const outputMarks = new Map(
    LAYERS.flatMap((layer) =>
      wires.filter(({ mark }) => mark === layer).map(({ from }) => [from, layer ?? ''] as const),
    ),
  );
  const drawNode = (node: Scene['nodes'][number], index: number): string => {
    const { x = 0, y = 0 } = children[index];
    const symbol = drawSymbol(node, boxes[index], outputMarks.get(index));
    const classes = `${node.shape}${node.mark ? ` ${node.mark}` : ''}`;
    return `<g class="${classes}" transform="translate(${x},${y})">${symbol}</g>`;
  };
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
    ...LAYERS.flatMap((layer) =>
      edges.filter((edge) => markOf(edge) === layer).map((edge) => drawWire(edge, layer)),
    ),
    ...nodes.map(drawNode),
    drawFault(fault, boxes[fault.node], children[fault.node]),
    '</g>',
    '</svg>\n',
  ].join('\n');
}
