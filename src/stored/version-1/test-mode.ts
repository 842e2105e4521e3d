import type { Tie } from '../../circuit/restrictions.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { asClockGate, type FlipFlop } from '../../design/cell.js';
import type { ClockPath, Gating, TestMode, UNSCANNED } from '../../protocol/recognise/test-mode.js';
import { HeldValues } from './held-values.js';
import { asLiteral, LOW, pinsOf } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import type { Connections, Instance, CellNetlist } from '../../design/cell-netlist.js';

/** Holds every reset off, and scans the flip-flops on the leading edge of their clock. */
export function findTestMode(
  cellNetlist: CellNetlist,
  connections: Connections,
  inputs: ReadonlySet<Wire>,
  constraints: ReadonlyMap<Wire, number>,
  outsideChains: ReadonlySet<Instance>,
): TestMode {
  const held = new HeldValues(cellNetlist, connections, inputs);
  const ties = new Map<Wire, Tie>();
  for (const [input, value] of constraints) {
    held.hold(input, value);
    ties.set(input, { value, cause: 'constraint' });
  }
  const flipFlops = cellNetlist.instances.filter(({ cell }) => cell.storage?.kind === 'flip-flop');
  const unscanned = new Map<Instance, keyof typeof UNSCANNED>();
  for (const instance of flipFlops) {
    const { clear, preset } = instance.cell.storage as FlipFlop;
    for (const control of [clear, preset]) {
      for (const [input, value] of held.suppress(instance, control))
        ties.set(input, { value, cause: 'reset' });
      if (held.residue(instance, control) !== LOW) unscanned.set(instance, 'reset');
    }
  }

  const tracer = new ClockTracer(held, inputs);
  const scanned = new Map<Instance, ClockPath | undefined>();
  for (const instance of flipFlops.filter((one) => !unscanned.has(one))) {
    const { clock } = instance.cell.storage as FlipFlop;
    const path =
      clock &&
      tracer.pathTo(instance, asLiteral(clock) ?? asLiteral(held.residue(instance, clock)));
    if (clock && (!path || ties.get(path.input)?.cause === 'reset'))
      unscanned.set(instance, 'clock');
    else scanned.set(instance, path);
  }

  const rests = restingLevels(scanned.values());
  for (const [instance, path] of scanned) {
    const rest = path && rests.get(path.input);
    const fits =
      !path ||
      (Number(path.inverted) === rest && path.gates.every((gate) => gate.inputRest === rest));
    if (fits && !outsideChains.has(instance)) continue;
    scanned.delete(instance);
    unscanned.set(instance, fits ? 'scan' : 'edge');
  }
  for (const [input, value] of rests) {
    if (constraints.get(input) === 1 - value) {
      throw new InputError(
        `${quote(cellNetlist.names[input])} is a clock that rests at ${value}. Leave it unconstrained.`,
      );
    }
    ties.set(input, { value, cause: 'clock', races: isCaptured(input, connections, scanned) });
  }
  return { ties, scanned, unscanned };
}

/** A clock rests so that most of its flip-flops capture on the leading edge of a pulse. */
function restingLevels(paths: Iterable<ClockPath | undefined>): Map<Wire, number> {
  const votes = new Map<Wire, number>();
  for (const path of paths) {
    if (path) votes.set(path.input, (votes.get(path.input) ?? 0) + (path.inverted ? 1 : -1));
  }
  return new Map([...votes].map(([input, balance]) => [input, Number(balance > 0)]));
}

function isCaptured(clock: Wire, { readers }: Connections, scanned: TestMode['scanned']): boolean {
  const reached = new Set([clock]);
  for (const wire of reached) {
    for (const { instance, pin } of readers[wire] ?? []) {
      const { storage, pins } = instance.cell;
      if (storage?.kind !== 'flip-flop') {
        instance.wires.forEach(
          (output, at) => pins[at].direction === 'output' && reached.add(output),
        );
      } else if (scanned.has(instance) && pinsOf(storage.next).includes(pin)) return true;
    }
  }
  return false;
}

/** Follows clocks back through buffers, inverters, clock gates, and logic that is held open. */
class ClockTracer {
  private readonly paths = new Map<Wire, ClockPath | undefined>();

  constructor(
    private readonly held: HeldValues,
    inputs: ReadonlySet<Wire>,
  ) {
    for (const input of inputs) this.paths.set(input, { input, inverted: false, gates: [] });
  }

  pathTo(instance: Instance, literal: ReturnType<typeof asLiteral>): ClockPath | undefined {
    if (!literal) return undefined;
    const path = this.pathOf(instance.wires[literal.pin]);
    return path && { ...path, inverted: path.inverted !== literal.inverted };
  }

  private pathOf(end: Wire): ClockPath | undefined {
    const steps: { wire: Wire; inverted: boolean; gating?: Gating }[] = [];
    let wire = end;
    while (!this.paths.has(wire)) {
      this.paths.set(wire, undefined);
      const drive = this.held.driveOf(wire);
      if (!drive) return undefined;
      const { instance, logic } = drive;
      const gate = asClockGate(instance.cell, drive.pin);
      const literal = gate
        ? { pin: gate.clock, inverted: false }
        : (asLiteral(logic) ?? asLiteral(this.held.residue(instance, logic)));
      if (!literal || literal.pin < 0) return undefined;
      steps.push({ wire, inverted: literal.inverted, gating: gate && { ...gate, instance } });
      wire = instance.wires[literal.pin];
    }
    let path = this.paths.get(wire);
    for (const step of steps.reverse()) {
      if (!path) return undefined;
      const { input, inverted, gates } = path;
      const passed = step.gating
        ? [...gates, { ...step.gating, inputRest: step.gating.rest ^ Number(inverted) }]
        : gates;
      path = { input, inverted: inverted !== step.inverted, gates: passed };
      this.paths.set(step.wire, path);
    }
    return path;
  }
}
