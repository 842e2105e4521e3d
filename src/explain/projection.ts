import type { Gate } from '../../encodings/graph.js';
import { type Design, Part } from '../circuit/compile.js';
import type { Vector } from '../circuit/vector.js';
import type { View } from '../protocol/pattern/layout.js';
import { ownerOf } from './names.js';

/** Explanations are found on a model's graph, and told in terms of the design. */
export class Projection {
  /** By gate of the view: the gate of the design that it copies, or -1. */
  private readonly originals: Int32Array;

  constructor(
    private readonly design: Design,
    private readonly view: View,
  ) {
    this.originals = new Int32Array(view.graph.gateCount).fill(-1);
    for (const frame of view.frames)
      for (let gate = 0; gate < frame.length; gate++) this.originals[frame[gate]] = gate;
  }

  /** The values in one frame, by default the last. */
  values(all: Vector, frame = this.view.frames.length - 1): Vector {
    const copies = this.view.frames[frame];
    const values = new Uint8Array(copies.length);
    for (let gate = 0; gate < copies.length; gate++) values[gate] = all[copies[gate]];
    return values;
  }

  /** Those of the gates that copy one of the design's, as those. */
  gates(gates: readonly Gate[]): Gate[] {
    return gates.map((gate) => this.originals[gate]).filter((gate) => gate >= 0);
  }

  /** The gate of the design that a gate of the view copies, if any. */
  originalOf(gate: Gate): Gate | undefined {
    return this.originals[gate] < 0 ? undefined : this.originals[gate];
  }

  /** A gate of the design, in the frame in which faults act. */
  copyOf(original: Gate): Gate {
    return this.view.frames[this.view.frames.length - 1][original];
  }

  /** Whether the gate is a copy of one of the user's nets. */
  readonly isNet = (gate: Gate): boolean => this.design.parts[this.originals[gate]] === Part.Net;

  /** The gate that drives the net of the user's gate or cell that this one is part of, if any. */
  ownerOf(gate: Gate): Gate | undefined {
    const original = this.originalOf(gate);
    const { design } = this;
    return original === undefined ? undefined : design.gateOfNet[ownerOf(design, original)];
  }

  /** The view as a design in which every copy of a user's gate counts as that gate. */
  asDesign(): Design {
    const { design, view, originals } = this;
    const last = view.frames[view.frames.length - 1];
    // What joins the frames, or belongs to a fault, is no logic of the user's.
    const partOf = (gate: Gate): Part =>
      gate < design.graph.sourceCount ? Part.CellPin : design.parts[gate];
    return {
      ...design,
      graph: view.graph,
      parts: new Uint8Array(originals.map(partOf)),
      netOfGate: originals.map((gate) => design.netOfGate[gate]),
      gateOfNet: design.gateOfNet.map((gate) => last[gate]),
    };
  }
}
