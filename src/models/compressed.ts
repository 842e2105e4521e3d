// Any fault model that lowers to scan patterns, as seen through a decompressor and a compactor.
import type { GateGraph } from '../../encodings/graph.js';
import { injectedLine, injectedValue, injection, type TargetList } from '../../encodings/target.js';
import type { Compression } from '../circuit/compression.js';
import {
  type CompressedView,
  conditionIn,
  throughCompression,
} from '../protocol/compression/view.js';
import type { FaultModel, LoweredFaults } from './model.js';
import { copyOfLine } from './view.js';

/** The model as it is becomes the first relaxation, so a fault that only it can test has a reason. */
export function compressedModel(model: FaultModel, compression: Compression): FaultModel {
  const views = new WeakMap<GateGraph, CompressedView>();
  const lower = (faults: Int32Array): LoweredFaults => {
    const inner = model.lower(faults);
    const view = views.get(inner.graph) ?? throughCompression(model.design, compression, inner);
    views.set(inner.graph, view);
    const lines = { ...view, frames: [view.copies] };
    const copied = ({ injections, conditions, conditionStart }: TargetList): TargetList => ({
      injections: injections.map((one) =>
        injection(copyOfLine(inner.graph, lines, injectedLine(one)), injectedValue(one)),
      ),
      conditions: conditions.map((one) => conditionIn(view.copies, one)),
      conditionStart,
    });
    const { targets, graded } = inner;
    return { ...inner, ...view, targets: copied(targets), graded: graded && copied(graded) };
  };
  const uncompressed = { cause: 'compression', lower: (faults: Int32Array) => model.lower(faults) };
  const relaxedModels = [uncompressed, ...model.relaxedModels];
  return Object.assign(Object.create(model), { lower, relaxedModels });
}
