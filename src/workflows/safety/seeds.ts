// Turns dumps into legal runs of a mission's machine.
import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { inputNets } from '../../circuit/restrictions.js';
import { gradeSequence } from '../../sequential/grade.js';
import { located } from '../../support/errors.js';
import { plural, quote } from '../../support/wording.js';
import { assemblyOf } from '../circuit.js';
import { hookUp } from '../dumps/hookup.js';
import type { DumpOptions } from '../dumps/play-all.js';
import { type Rig, rigOf } from '../dumps/rig.js';
import { type Dump, type DumpSource, sourcesOf } from '../dumps/source.js';
import { ORDERS, Stepper } from '../dumps/stepper.js';
import type { Study } from './study.js';

interface DumpedCycle {
  /** By input of the rig: its level as the cycle ends. A clock is 1 if it pulses. */
  readonly levels: Vector;
  readonly time: number;
}

/** @internal Each run starts when its reset ends, and ends before the first cycle that is not legal. */
export async function readSeeds(
  study: Study,
  dumps: readonly Dump[],
  { scope, clock }: DumpOptions,
): Promise<Sequence[]> {
  const { mission, work } = study;
  const { plan, monitored } = mission;
  const { netlist, access, gateOfNet } = plan.design;
  const free = rigOf(assemblyOf(study.circuit), clock);
  const pinNamed = (name: string): number =>
    free.inputs.findIndex(({ names }) => names.includes(name));
  const resets = Object.entries(plan.assembly.restrictions.mission?.reset ?? {}).map(
    ([name, on]) => ({ name, on, pin: pinNamed(name) }),
  );
  const inputs = free.inputs.map((input, pin) =>
    resets.some((reset) => reset.pin === pin) ? { ...input, held: undefined } : input,
  );
  const clockOfPulse = new Map(
    Array.from(access.capture?.pulses ?? [], ([net, pulse]) => [pulse, net]),
  );
  // The machine's inputs are the nets that a test sets, in order.
  const pins = inputNets(netlist, access)
    .filter((net) => gateOfNet[net] < plan.design.graph.sourceCount)
    .map((net) => pinNamed(netlist.nameOf(clockOfPulse.get(net) ?? net)));
  const { machine, rules } = study.machineFor('safe');
  const watching = { ...machine, outputs: Int32Array.from(rules), rules: undefined };
  const resetIn = ({ levels }: DumpedCycle): string | undefined =>
    resets.find(({ pin, on }) => levels[pin] === on)?.name;

  const seeds: Sequence[] = [];
  for (const source of await sourcesOf(dumps)) {
    const { cycles, timeOf } = await readCycles(study, source, { ...free, inputs }, scope);
    const warn = (cause: string): void => work.onWarning?.(located(cause, { file: source.file }));
    const runs: DumpedCycle[][] = cycles.some(resetIn) ? [] : [[]];
    for (const cycle of cycles) {
      if (!resetIn(cycle)) runs.at(-1)?.push(cycle);
      else if (runs.at(-1)?.length !== 0) runs.push([]);
    }
    if (runs.every((run) => run.length === 0))
      warn(
        `it has no clock cycle${resets.length > 0 ? ` after the reset ${quote(resets[0].name)}` : ''}.`,
      );
    for (const run of runs.filter(({ length }) => length > 0)) {
      const vectors = run.map(({ levels }) =>
        new Uint8Array(machine.inputs.length).map((_, at) => Number(levels[pins[at]] === 1)),
      );
      const { responses } = await gradeSequence(watching, new Int32Array(), vectors);
      const broken = responses.findIndex((holds) => holds.includes(0));
      if (broken >= 0) {
        const { name } = monitored.rules[responses[broken].indexOf(0)];
        warn(
          `at ${timeOf(run[broken].time)} it breaks the assumption ${name}, so only the ${plural(broken, 'cycle')} before that count.`,
        );
      }
      if (broken !== 0) seeds.push(broken < 0 ? vectors : vectors.slice(0, broken));
    }
  }
  return seeds;
}

/** A cycle ends with a clock's leading edge, or with any change if there is no clock. */
async function readCycles(
  { work: { deadline } }: Study,
  source: DumpSource,
  rig: Rig,
  scope?: string,
): Promise<{ cycles: DumpedCycle[]; timeOf(time: number): string }> {
  const hookup = await hookUp(source, { rig, scope, observations: [] });
  const { reader, timeOf } = hookup;
  const { clocks, sources } = rig.player;
  const restOf = (pin: number): number | undefined => clocks.get(sources[pin].level);
  const levels = new Uint8Array(rig.inputs.length).fill(X);
  const cycles: DumpedCycle[] = [];
  const stepper = new Stepper(hookup, ORDERS[0]);
  try {
    for await (const steps of stepper.waveform(() => !deadline.passed)) {
      for (const { changes, label: time = 0 } of steps) {
        const rises = (change: number): boolean =>
          levels[pinOf(change)] === restOf(pinOf(change)) &&
          valueOf(change) === 1 - levels[pinOf(change)];
        const pulsing = changes.filter(rises).map(pinOf);
        for (const change of changes) levels[pinOf(change)] = valueOf(change);
        if ((clocks.size > 0 ? pulsing : changes).length === 0) continue;
        const sampled = levels.map((level, pin) =>
          restOf(pin) === undefined ? level : Number(pulsing.includes(pin)),
        );
        cycles.push({ levels: sampled, time });
      }
    }
  } finally {
    await reader.close();
  }
  return { cycles, timeOf };
}
