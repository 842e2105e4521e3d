import type { GateGraph } from '../../../encodings/graph.js';
import type { Target } from '../../../encodings/target.js';
import { emptyCube, type Vector } from '../../circuit/vector.js';
import type { OracleLimits, OracleResult, TargetOracle } from '../oracle.js';
import { ConeSimulator } from './cone-simulator.js';
import { type SinkCone, SinkCones } from './cones.js';

/** The first five sources take all their values within a word. */
const WITHIN_WORD = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
/** More words share the cost of visiting a gate, but waste more where a test comes early. */
const WORDS_PER_BLOCK = 32;
/** Multiplying by an odd number permutes the words, so that every source changes early on. */
const SCATTER = 0x9e3779b1;

const NO_SEARCH = { decisions: 0, backtracks: 0 };

/** A source's values in one word of the truth table. */
function columnOf(source: number, word: number): number {
  return WITHIN_WORD[source] ?? -((word >> (source - WITHIN_WORD.length)) & 1);
}

/**
 * Pseudo-exhaustive testing: it tries every value of the sources that feed one sink, for each sink
 * that the fault reaches. Any test shows the fault at some sink, so finding none is a proof, unless a
 * cone was too wide to try.
 */
export class Exhaustive implements TargetOracle {
  private readonly finder: SinkCones;
  /** The flow asks for a target many times, so it pays to know the wide cones that did not show it. */
  private readonly triedInVain = new Set<string>();

  constructor(private readonly graph: GateGraph) {
    this.finder = new SinkCones(graph);
  }

  solve(target: Target, { coneWidth = Infinity, shouldStop }: OracleLimits): OracleResult {
    for (const cone of this.finder.conesOf(target)) {
      const found = cone.width > coneWidth ? 'aborted' : this.tryCone(target, cone, shouldStop);
      if (found === 'aborted') return { verdict: 'aborted', ...NO_SEARCH };
      if (found) return { verdict: 'detected', cube: found, ...NO_SEARCH };
    }
    return { verdict: 'untestable', ...NO_SEARCH };
  }

  private tryCone(
    target: Target,
    { sink, width }: SinkCone,
    shouldStop?: () => boolean,
  ): Vector | 'aborted' | undefined {
    const name = `${sink} ${target.injection} ${target.conditions.join()}`;
    if (this.triedInVain.has(name)) return undefined;
    const words = 2 ** Math.max(0, width - WITHIN_WORD.length);
    const block = Math.min(words, WORDS_PER_BLOCK);
    const simulator = new ConeSimulator(this.graph, target, sink, block);
    for (let first = 0; first < words; first += block) {
      if (shouldStop?.()) return 'aborted';
      const wordAt = (at: number): number => Math.imul(first + at, SCATTER);
      for (let source = 0; source < width; source++)
        for (let at = 0; at < block; at++) simulator.set(source, at, columnOf(source, wordAt(at)));
      const hits = simulator.detect(block);
      const at = hits.findIndex((bits) => bits !== 0);
      if (at < 0) continue;
      const bit = 31 - Math.clz32(hits[at]);
      const test = simulator.sources.map((_, source) => (columnOf(source, wordAt(at)) >> bit) & 1);
      return this.relax(simulator, test);
    }
    if (words > block) this.triedInVain.add(name);
    return undefined;
  }

  /** Leaves out each value that the test can do without, so that other tests fit into the cube. */
  private relax(simulator: ConeSimulator, test: readonly number[]): Vector {
    const cube = emptyCube(this.graph.sourceCount);
    test.forEach((value, source) => simulator.set(source, 0, -value));
    test.forEach((value, source) => {
      simulator.set(source, 0, -value, -1);
      if (simulator.detect(1)[0] !== 0) return;
      simulator.set(source, 0, -value);
      cube[simulator.sources[source]] = value;
    });
    return cube;
  }
}
