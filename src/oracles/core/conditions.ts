import { FanoutCone } from '../../../encodings/fanout-cone.js';
import {
  type Gate,
  type GateGraph,
  gateOfLine,
  Kind,
  pinLine,
  stemLine,
} from '../../../encodings/graph.js';
import {
  conditionGate,
  conditionValue,
  injectedLine,
  injectedValue,
  injection,
  type Target,
} from '../../../encodings/target.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import type { Draft } from '../../circuit/graph-builder.js';
import { emptyCube } from '../../circuit/vector.js';
import type { Oracle, OracleLimits, OracleResult, TargetOracle } from '../oracle.js';

/**
 * Lets a stuck-at oracle decide any target. One with further conditions gets a circuit of its own,
 * in which a gate forces the line while they hold and a switch is on. The switch is a constant 0,
 * and the oracle is asked for it stuck at 1.
 */
export class ConditionedOracle implements TargetOracle {
  private readonly cone: FanoutCone;
  private plain: Oracle | undefined;

  constructor(
    private readonly graph: GateGraph,
    private readonly create: (graph: GateGraph) => Oracle,
  ) {
    this.cone = new FanoutCone(graph);
  }

  solve(target: Target, limits: OracleLimits): OracleResult {
    const { graph, create } = this;
    if (target.conditions.length === 1)
      return (this.plain ??= create(graph)).solve(target.injection, limits);

    const cone = this.cone.collect(gateOfLine(graph, injectedLine(target.injection)));
    const derived = new DerivedGraph();
    const good = this.copySupport(derived, target, cone);
    const isOn = derived.add(Kind.Zero, []);
    const met = Array.from(target.conditions, (required) =>
      derived.is(good.get(conditionGate(required)) as Draft, conditionValue(required)),
    );
    const sinks = this.copyCone(derived, target, cone, good, derived.all([isOn, ...met]));
    const { graph: own, gateOfDraft } = derived.build(sinks);
    const result = create(own).solve(injection(stemLine(gateOfDraft[isOn]), 1), limits);
    if (result.verdict !== 'detected') return result;
    const cube = emptyCube(graph.sourceCount);
    for (const [gate, draft] of good) {
      if (gate < graph.sourceCount) cube[gate] = result.cube[gateOfDraft[draft]];
    }
    return { ...result, cube };
  }

  /** The fault-free gates that the conditions and the cone depend on. */
  private copySupport(derived: DerivedGraph, target: Target, cone: Gate[]): Map<Gate, Draft> {
    const inputsOf = (gate: Gate): Gate[] => inputsOfGate(this.graph, gate);
    const needed = new Set([
      ...target.conditions.map(conditionGate),
      ...cone.flatMap(inputsOf).filter((input) => !this.cone.includes(input)),
    ]);
    for (const gate of needed) for (const input of inputsOf(gate)) needed.add(input);
    const good = new Map<Gate, Draft>();
    for (const gate of Int32Array.from(needed).sort()) {
      const inputs = inputsOf(gate).map((input) => good.get(input) as Draft);
      good.set(gate, derived.add(this.graph.kinds[gate], inputs));
    }
    return good;
  }

  /** The cone, behind the forcing gate. Returns its sinks. */
  private copyCone(
    derived: DerivedGraph,
    target: Target,
    cone: Gate[],
    good: Map<Gate, Draft>,
    isActive: Draft,
  ): Draft[] {
    const { graph } = this;
    const line = injectedLine(target.injection);
    const forced = (sound: Draft): Draft =>
      injectedValue(target.injection)
        ? derived.any([sound, isActive])
        : derived.all([sound, derived.is(isActive, 0)]);
    const copies = new Map<Gate, Draft>();
    for (const gate of cone) {
      const inputs = inputsOfGate(graph, gate).map((input, at) => {
        const read = (copies.get(input) ?? good.get(input)) as Draft;
        return pinLine(graph, graph.faninStart[gate] + at) === line ? forced(read) : read;
      });
      const isSite = stemLine(gate) === line;
      const sound = (isSite ? good.get(gate) : undefined) ?? derived.add(graph.kinds[gate], inputs);
      copies.set(gate, isSite ? forced(sound) : sound);
    }
    const sinks = cone.filter((gate) => graph.observed[gate]);
    return sinks.map((sink) => derived.add(Kind.Buffer, [copies.get(sink) as Draft]));
  }
}

const inputsOfGate = ({ faninStart, fanins }: GateGraph, gate: Gate): Gate[] =>
  Array.from(fanins.subarray(faninStart[gate], faninStart[gate + 1]));
