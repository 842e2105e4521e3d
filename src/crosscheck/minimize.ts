import type { CircuitDescription } from '../circuit/description.js';
import { FaultNames } from '../models/faults/stuck-at.js';
import { buildCircuit, type Circuit, designOf } from '../workflows/circuit.js';
import { listFaults } from '../workflows/faults.js';
import { smallerCircuits } from '../generate/shrink.js';
import { hasOddities } from '../generate/structure.js';
import type { Panel } from './compare.js';
import { examine, sortOf, stemFaults, type Trouble, troublesOf } from './trouble.js';
import { EngineFailure } from './adapter.js';

/** A circuit, and faults for which the trouble shows. */
export interface Reproduction {
  readonly circuit: Circuit;
  readonly faults: readonly string[];
  readonly trouble: Trouble;
}

/** With more flip-flops than this, few cuts leave every one of them read. */
const FLIP_FLOPS_KEPT_TIDY = 2;

/**
 * A larger circuit is first shrunk with the failing faults alone, which is quicker for the tool. In
 * a smaller one, all faults cost about the same as one, and let more edits keep the trouble.
 */
const MOST_GATES_FOR_ALL_FAULTS = 60;

/** Shrinks until no edit keeps the trouble, or until the panel's deadline. */
export async function minimize(start: Reproduction, panel: Panel): Promise<Reproduction> {
  const shrinker = new CircuitShrinker(start, panel);
  const isLarge = (): boolean => shrinker.best.circuit.gates.length > MOST_GATES_FOR_ALL_FAULTS;
  if (isLarge()) {
    await shrinker.narrowFaults();
    await shrinker.shrinkCircuit((circuit) => surviving(circuit, shrinker.best.faults), isLarge);
  }
  await shrinker.shrinkCircuit((circuit) =>
    panel.stemsOnly ? stemFaults(circuit) : listFaults(circuit, { collapse: 'none' }),
  );
  await shrinker.narrowFaults();
  return shrinker.best;
}

function surviving(circuit: Circuit, faults: readonly string[]): string[] {
  const names = new FaultNames(designOf(circuit));
  return faults.flatMap((fault) => {
    try {
      return names.nameOf(names.parse(fault));
    } catch {
      return [];
    }
  });
}

/** The same for circuits that differ only in the names of their nets. */
function keyOf({ inputs, outputs, gates }: CircuitDescription): string {
  const numbers = new Map(
    [...inputs, ...gates.map(({ name }) => name)].map((net, at) => [net, at]),
  );
  const numbered = (nets: readonly string[]): string => nets.map((net) => numbers.get(net)).join();
  const logic = gates.map((gate) => `${gate.kind}${gate.table ?? ''}(${numbered(gate.inputs)})`);
  return [inputs.length, numbered(outputs), ...logic].join(';');
}

class CircuitShrinker {
  constructor(
    public best: Reproduction,
    private readonly panel: Panel,
  ) {}

  /** An engine that keeps state between faults may need several to go wrong. */
  async narrowFaults(): Promise<void> {
    const { circuit, trouble } = this.best;
    if (!(trouble instanceof EngineFailure) && (await this.adopt(circuit, [trouble.fault]))) return;
    for (let narrowed = true; narrowed && this.best.faults.length > 1;) {
      const { faults } = this.best;
      const half = faults.length >> 1;
      narrowed =
        (await this.adopt(circuit, faults.slice(0, half))) ||
        (await this.adopt(circuit, faults.slice(half)));
    }
  }

  /**
   * Each try is a run of the tool. So an edit that works is followed by the next of its size and
   * not by the bolder ones that have just failed, and no circuit is tried twice.
   */
  async shrinkCircuit(
    faultsOf: (circuit: Circuit) => readonly string[],
    goesOn = (): boolean => true,
  ): Promise<void> {
    const tried = new Set<string>();
    for (let skipped = 0; goesOn() && !this.panel.deadline.passed;) {
      const { circuit } = this.best;
      const oddities = circuit.flipFlops.length > FLIP_FLOPS_KEPT_TIDY || hasOddities(circuit);
      const bounds = { oddities, maxInputs: Infinity, reconvergence: 1 };
      let place = 0;
      for (const smaller of smallerCircuits(circuit, bounds)) {
        if (place++ < skipped || tried.size === tried.add(keyOf(smaller)).size) continue;
        const built = buildCircuit(smaller);
        if ((await this.adopt(built, faultsOf(built))) || this.panel.deadline.passed) break;
      }
      if (this.best.circuit === circuit && skipped === 0) return;
      // A smaller circuit has fewer edits of each size, so the place shrinks with it.
      const share = this.best.circuit.gates.length / Math.max(1, circuit.gates.length);
      skipped = this.best.circuit === circuit ? 0 : Math.floor(share * (place - 1));
    }
  }

  private async adopt(circuit: Circuit, faults: readonly string[]): Promise<boolean> {
    const { deadline } = this.panel;
    await deadline.pause();
    if (faults.length === 0 || deadline.passed) return false;
    const troubles = troublesOf(await examine(circuit, faults, this.panel));
    const trouble = troubles.find((other) => sortOf(other) === sortOf(this.best.trouble));
    if (trouble) this.best = { circuit, faults, trouble };
    return trouble !== undefined;
  }
}
