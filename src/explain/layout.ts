import type { ELK, ElkNode } from 'elkjs';
import { printable } from '../support/wording.js';
import type { Scene, SceneNode } from './scene.js';
import { CHARACTER_WIDTH, isTag, pinHeight, sizeOf } from './symbols.js';

const LAYOUT_OPTIONS = {
  'elk.algorithm': 'layered',
  'elk.direction': 'RIGHT',
  'elk.edgeRouting': 'ORTHOGONAL',
  'elk.spacing.nodeNode': '16',
  'elk.layered.spacing.nodeNodeBetweenLayers': '44',
  'elk.layered.spacing.edgeNodeBetweenLayers': '26',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
};

function boxOf(node: SceneNode, index: number): ElkNode {
  const { width, height } = sizeOf(node);
  const label = {
    text: node.name,
    width: CHARACTER_WIDTH * printable(node.name).length,
    height: 12,
  };
  return {
    id: String(index),
    width,
    height,
    labels: isTag(node.shape) ? [] : [label],
    layoutOptions: {
      'elk.portConstraints': 'FIXED_POS',
      'elk.nodeLabels.placement': 'OUTSIDE V_TOP H_CENTER',
    },
    ports: [
      { id: `${index}:out`, x: width, y: height / 2 },
      ...node.inputs.map((_, pin) => ({ id: `${index}:${pin}`, x: 0, y: pinHeight(node, pin) })),
    ],
  };
}

/** Children are the scene's nodes in order. An edge's id is `to node:pin`. */
export async function layOut({ nodes }: Scene): Promise<ElkNode> {
  const { default: Elk } = await import('elkjs/lib/elk.bundled.js');
  return new (Elk as unknown as new () => ELK)().layout({
    id: 'schematic',
    layoutOptions: LAYOUT_OPTIONS,
    children: nodes.map(boxOf),
    edges: nodes.flatMap(({ inputs }, index) =>
      inputs.map((input, pin) => ({
        id: `to ${index}:${pin}`,
        sources: [`${input}:out`],
        targets: [`${index}:${pin}`],
      })),
    ),
  });
}
