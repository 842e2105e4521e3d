import type { ELK, ElkNode } from 'elkjs';
import type { Scene } from './scene.js';
import type { Geometry } from './symbols.js';

const LAYOUT_OPTIONS = {
  'elk.algorithm': 'layered',
  'elk.direction': 'RIGHT',
  'elk.edgeRouting': 'ORTHOGONAL',
  'elk.spacing.nodeNode': '12',
  'elk.layered.spacing.nodeNodeBetweenLayers': '20',
  'elk.layered.spacing.edgeNodeBetweenLayers': '10',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
};

function boxOf({ width, height, outputHeight, pinHeights }: Geometry, index: number): ElkNode {
  return {
    id: String(index),
    width,
    height,
    layoutOptions: { 'elk.portConstraints': 'FIXED_POS' },
    ports: [
      { id: `${index}:out`, x: width, y: outputHeight },
      ...pinHeights.map((y, pin) => ({ id: `${index}:${pin}`, x: 0, y })),
    ],
  };
}

/** Children are the scene's nodes in order. An edge's id is `to node:pin`. */
export async function layOut({ nodes }: Scene, geometries: readonly Geometry[]): Promise<ElkNode> {
  const { default: Elk } = await import('elkjs/lib/elk.bundled.js');
  return new (Elk as unknown as new () => ELK)().layout({
    id: 'schematic',
    layoutOptions: LAYOUT_OPTIONS,
    children: geometries.map(boxOf),
    edges: nodes.flatMap(({ inputs }, index) =>
      inputs.map(({ from, mark }, pin) => ({
        id: `to ${index}:${pin}`,
        sources: [`${from}:out`],
        targets: [`${index}:${pin}`],
        // The path of the effect reads best as a straight line.
        layoutOptions: { 'elk.layered.priority.straightness': mark === 'marked' ? '10' : '0' },
      })),
    ),
  });
}
