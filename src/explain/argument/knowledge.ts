import type { Gate } from '../../../encodings/graph.js';
import { MaxHeap } from '../../oracles/core/heap.js';
import { CONTRADICTION, type Fact, type Inference, type Rule } from './facts.js';

/** A heap key holds an inference's cost above its place in the list of those that wait. */
const PLACES = 2 ** 24;
const HIGHEST_COST = 2 ** 24;

/** The facts that are established, and the inferences that wait their turn, cheapest first. */
export class Knowledge {
  /** The open suppositions, outermost first. */
  readonly suppositions: Inference[] = [];
  private readonly established = new Map<Fact, Inference>();
  private readonly trail: Fact[] = [];
  private waiting: Inference[] = [];
  private order = new MaxHeap();

  get(stated: Fact): Inference | undefined {
    return this.established.get(stated);
  }

  offer(fact: Fact, rule: Rule, weight: number, premises: Inference[], gate?: Gate): void {
    if (this.established.has(fact)) return;
    const cost = premises.reduce((sum, premise) => sum + premise.cost, weight);
    this.enqueue({ fact, rule, premises, gate, depth: this.suppositions.length, weight, cost });
  }

  enqueue(inference: Inference): void {
    const place = this.waiting.push(inference) - 1;
    this.order.push(-(Math.min(inference.cost, HIGHEST_COST) * PLACES + place));
  }

  /** Establishes the cheapest new fact, and returns it. A contradiction is only returned. */
  next(): Inference | undefined {
    while (this.order.size > 0) {
      const inference = this.waiting[-this.order.pop() % PLACES];
      if (inference.fact === CONTRADICTION) return inference;
      if (this.established.has(inference.fact)) continue;
      this.established.set(inference.fact, inference);
      this.trail.push(inference.fact);
      return inference;
    }
    return undefined;
  }

  suppose(fact: Fact, weight: number): Inference {
    const depth = this.suppositions.length + 1;
    const supposition: Inference = { fact, rule: 'suppose', premises: [], depth, weight, cost: 0 };
    this.suppositions.push(supposition);
    this.enqueue(supposition);
    return supposition;
  }

  /** How many facts are established. */
  mark(): number {
    return this.trail.length;
  }

  /** Forgets what was established or supposed after the mark, and all that waits. */
  undo(mark: number): void {
    for (const stated of this.trail.splice(mark)) {
      if (this.established.get(stated)?.rule === 'suppose') this.suppositions.pop();
      this.established.delete(stated);
    }
    this.waiting = [];
    this.order = new MaxHeap();
  }
}
