import { driverOfLine, type Line, NO_PIN, pinOfLine } from '../../encodings/graph.js';
import { type Design, netName, Part } from '../circuit/compile.js';

/** A stem, or a branch if it has `into`. */
export interface FaultLocation {
  /** The line as a fault's name has it, such as `a`, `a->y(2)` or `u12/A`. */
  readonly line: string;
  readonly net: string;
  /** A gate or a flip-flop goes by the net that it drives, and its inputs count from 1. */
  readonly into?: { readonly gate: string; readonly input: number } | { readonly output: string };
}

/** The parts of a fault. `edge` is the transition that is slow; on a path, the one at its start. */
export type FaultParts =
  | ({ readonly kind: 'stuck-at'; readonly value: 0 | 1 } & FaultLocation)
  | ({ readonly kind: 'transition'; readonly edge: 'rise' | 'fall' } & FaultLocation)
  | {
      readonly kind: 'path';
      readonly nets: readonly string[];
      /** The flip-flop that reads the last net. Absent if the path ends at an output. */
      readonly flipFlop?: string;
      readonly edge: 'rise' | 'fall';
    }
  | {
      readonly kind: 'segment';
      readonly nets: readonly string[];
      /** The gate or flip-flop that reads the last net, by the net that it drives. Absent for an output. */
      readonly into?: string;
      readonly edge: 'rise' | 'fall';
    }
  | {
      readonly kind: 'bridge';
      /** In a dominant bridge, the first net overrides the second. */
      readonly nets: readonly [string, string];
      readonly bridge: 'and' | 'or' | 'dominant' | 'dominant-0' | 'dominant-1';
    }
  | {
      readonly kind: 'table';
      /** The gate that drives this net gives `output` for each `cube` of its inputs. */
      readonly net: string;
      readonly rows: readonly { readonly cube: string; readonly output: number }[];
    }
  | {
      readonly kind: 'cell';
      /** The cell's instance, or the net that a plain gate drives. */
      readonly instance: string;
      readonly defect: string;
      /** The pins that any of its tests makes wrong. */
      readonly outputs: readonly string[];
      /** By pin: the values of the inputs, such as `1` or the pair `01`, and the faulty outputs. */
      readonly tests: readonly {
        readonly inputs: Readonly<Record<string, string>>;
        readonly outputs: Readonly<Record<string, number>>;
      }[];
    }
  | { readonly kind: 'multiple'; readonly defects: readonly FaultParts[] };

/** By the value that a slow line keeps for too long. */
export const EDGE_NAMES = ['rise', 'fall'] as const;

export function locate(design: Design, line: Line, name: string): FaultLocation {
  const { graph, parts, cellPins } = design;
  const stem = { line: name, net: netName(design, driverOfLine(graph, line)) };
  const pin = pinOfLine(graph, line);
  if (pin === NO_PIN) return stem;
  const reader = graph.pinOwners[pin];
  if (parts[reader] === Part.Output) return { ...stem, into: { output: stem.net } };
  const input = cellPins[reader] + pin - graph.faninStart[reader] + 1;
  return { ...stem, into: { gate: netName(design, reader), input } };
}
