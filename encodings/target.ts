import type { Flavoured, Gate, Line } from './graph.js';

/** A line held at a value in the faulty copy: twice the line, plus the value. */
export type Injection = Flavoured<'injection'>;

export const injection = (line: Line, value: number): Injection => 2 * line + value;
export const injectedLine = (injected: Injection): Line => injected >> 1;
export const injectedValue = (injected: Injection): number => injected & 1;

/** A value that a gate takes in the fault-free circuit: twice the gate, plus the value. */
export type Condition = Flavoured<'condition'>;

export const condition = (gate: Gate, value: number): Condition => 2 * gate + value;
export const conditionGate = (required: Condition): Gate => required >> 1;
export const conditionValue = (required: Condition): number => required & 1;

/**
 * What every fault model lowers to. A test meets the conditions and makes the injection show at a
 * sink. The conditions always include the opposite of the injected value on its line.
 */
export interface Target {
  readonly injection: Injection;
  readonly conditions: Int32Array;
}

/** Many targets in flat arrays, which threads and the simulation kernel can share. */
export interface TargetList {
  readonly injections: Int32Array;
  /** The conditions of target t are `conditionStart[t]` up to `conditionStart[t + 1]`. */
  readonly conditionStart: Int32Array;
  readonly conditions: Int32Array;
}

export const NO_TARGETS: TargetList = {
  injections: new Int32Array(0),
  conditionStart: new Int32Array(1),
  conditions: new Int32Array(0),
};

export function targetAt(list: TargetList, index: number): Target {
  const { injections, conditions, conditionStart } = list;
  return {
    injection: injections[index],
    conditions: conditions.subarray(conditionStart[index], conditionStart[index + 1]),
  };
}

/** The targets, each with those conditions too. */
export function withConditions(list: TargetList, more: readonly Condition[]): TargetList {
  const count = list.injections.length;
  const conditionStart = new Int32Array(count + 1);
  const conditions = new Int32Array(list.conditionStart[count] + count * more.length);
  for (let target = 0, end = 0; target < count; conditionStart[++target] = end) {
    for (let at = list.conditionStart[target]; at < list.conditionStart[target + 1]; at++)
      conditions[end++] = list.conditions[at];
    for (let at = 0; at < more.length; at++) conditions[end++] = more[at];
  }
  return { injections: list.injections, conditionStart, conditions };
}

export function selectTargets(list: TargetList, indices: Int32Array): TargetList {
  const { length } = indices;
  const starts = list.conditionStart;
  const conditionStart = new Int32Array(length + 1);
  for (let at = 0; at < length; at++)
    conditionStart[at + 1] = conditionStart[at] + starts[indices[at] + 1] - starts[indices[at]];
  const [injections, conditions] = [new Int32Array(length), new Int32Array(conditionStart[length])];
  for (let place = 0, end = 0; place < length; place++) {
    const target = indices[place];
    injections[place] = list.injections[target];
    for (let at = starts[target]; at < starts[target + 1]; at++)
      conditions[end++] = list.conditions[at];
  }
  return { injections, conditionStart, conditions };
}
