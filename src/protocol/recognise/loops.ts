import { inversion, Kind, plainKind } from '../../../encodings/graph.js';
import { isConstant } from '../../../encodings/literals.js';
import type { Terminal } from '../../design/cell-netlist.js';
import { inputsOf, isBlocked } from './copies.js';
import { components, type Follows } from '../../support/components.js';
import type { Node, CellStructure } from './structure.js';

/** Gates and open latches that feed back to themselves. */
export interface Loop {
  readonly gates: readonly Node[];
  /** Whether some way round it inverts. One that does not can only hold a value. */
  readonly canOscillate: boolean;
}

/** Finds the loops that held inputs leave closed, and where to cut all loops. */
export class LoopFinder {
  constructor(
    private readonly structure: CellStructure,
    private readonly cyclic: ReadonlySet<Node> = structure.cyclicGates(),
  ) {}

  /** The loops round which a signal can still travel, given what each gate copies. */
  closedUnder(copies: Int32Array): Loop[] {
    if (this.cyclic.size === 0) return [];
    const follows: Follows = (gate, input) =>
      this.cyclic.has(input) && !isConstant(copies[gate]) && !isConstant(copies[input]);
    return components(this.structure, this.cyclic, follows).map((gates) => ({
      gates,
      canOscillate: this.inverts(gates),
    }));
  }

  /** Input pins without which no cycle is left. It prefers pins through which nothing passes. */
  chooseCuts(copies: Int32Array): Set<Node> {
    const cuts = new Set<Node>();
    // From a latch, the first pin that closes a cycle is its feedback, so new data still passes.
    const roots = [...this.structure.latches.keys(), ...this.cyclic];
    for (let before = -1; cuts.size > before;) {
      before = cuts.size;
      this.forEachCycle(roots, cuts, (cycle) => {
        if (!cycle.some((gate) => cuts.has(gate))) cuts.add(this.bestCut(cycle, copies));
      });
    }
    return cuts;
  }

  /** The pins at which to cut the loops that those copies leave closed, or just those that invert. */
  cutsOfClosed(copies: Int32Array, onlyOscillating = false): Terminal[] {
    const loops = this.closedUnder(copies).filter((loop) => loop.canOscillate || !onlyOscillating);
    const cuts = loops.length > 0 ? this.chooseCuts(copies) : new Set<Node>();
    return loops.flatMap(({ gates }) =>
      gates
        .filter((gate) => cuts.has(gate))
        .map((gate) => this.structure.terminalOf(gate) as Terminal),
    );
  }

  /** Each gate of a cycle reads the next, and the last reads the first. */
  private forEachCycle(roots: Node[], cuts: Set<Node>, visit: (cycle: Node[]) => void): void {
    const { faninStart, fanins } = this.structure;
    const nextPin = new Map<Node, number>();
    const depths = new Map<Node, number>();
    for (const root of roots) {
      const path = this.cyclic.has(root) && !nextPin.has(root) ? [root] : [];
      while (path.length > 0) {
        const gate = path[path.length - 1];
        const pin = nextPin.get(gate) ?? faninStart[gate];
        depths.set(gate, path.length - 1);
        nextPin.set(gate, pin + 1);
        if (pin >= faninStart[gate + 1] || cuts.has(gate)) depths.delete(path.pop() as Node);
        else if (depths.has(fanins[pin])) visit(path.slice(depths.get(fanins[pin])));
        else if (this.cyclic.has(fanins[pin]) && !nextPin.has(fanins[pin])) path.push(fanins[pin]);
      }
    }
  }

  private bestCut(cycle: readonly Node[], copies: Int32Array): Node {
    const { structure } = this;
    const around = [...cycle, ...cycle];
    const isResetPath = (gate: Node): boolean => structure.resetPaths.has(gate);
    const blocked = cycle.findIndex(
      (gate, at) => !isResetPath(gate) && isBlocked(structure, gate, around[at + 1], copies),
    );
    const from = blocked >= 0 ? blocked : cycle.findIndex(isResetPath);
    const isPin = (gate: Node): unknown => structure.terminalOf(gate);
    return (from >= 0 ? around.slice(from + 1).find(isPin) : cycle.findLast(isPin)) as Node;
  }

  /** Tries to give each gate the polarity that it has relative to the first. */
  private inverts(gates: readonly Node[]): boolean {
    const { kinds } = this.structure;
    const members = new Set(gates);
    const polarities = new Map([[gates[0], 0]]);
    for (const [gate, polarity] of polarities) {
      if (plainKind(kinds[gate]) === Kind.Xor) return true;
      const wanted = polarity ^ inversion(kinds[gate]);
      for (const input of inputsOf(this.structure, gate).filter((one) => members.has(one))) {
        if ((polarities.get(input) ?? wanted) !== wanted) return true;
        polarities.set(input, wanted);
      }
    }
    return false;
  }
}

/** The pins at which to cut the loops that pass no latch, clock gate or reset. */
export function cutsOfGateLoops(structure: CellStructure, copies: Int32Array): Terminal[] {
  const { latches, resetPaths, clockGates } = structure;
  const cyclic = structure.cyclicGates();
  const follows: Follows = (gate, input) =>
    cyclic.has(input) &&
    !latches.has(gate) &&
    !resetPaths.has(gate) &&
    (clockGates.get(gate)?.clock ?? input) === input;
  const finder = new LoopFinder(structure, new Set(components(structure, cyclic, follows).flat()));
  return Array.from(finder.chooseCuts(copies), (gate) => structure.terminalOf(gate) as Terminal);
}
