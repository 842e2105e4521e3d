import type { Gate } from '../../encodings/graph.js';
import { groupBy } from '../support/arrays.js';
import { once } from '../support/once.js';
import { type Bit, type Chip, resetsOf, triggersOf } from './chip.js';
import type { Moment } from './moment.js';
import { type Changes, findMotions, Glitches, Motion } from './motion.js';
import { type MachineNode, type Nodes, ONE, UNKNOWN, ZERO } from './nodes.js';
import {
  closeClockGate,
  type SettlingRound,
  type Update,
  updateFlipFlop,
  updateLatch,
} from './storing.js';
import { leaveUnsettled } from './unsettled.js';

/** For a bit on a loop. An edge through three open latches needs this many, with a quiet one last. */
const MOST_UPDATES = 4;
/**
 * For any other bit, once the step has made very many. A row of latches whose enables move together
 * would otherwise make the machine grow with the square of its length.
 */
const MOST_UPDATES_OFF_LOOPS = 16;
const VERY_MANY_UPDATES = 50_000;

/**
 * Some inputs change, and the logic settles. Each cell that saw its edge then stores the data from
 * before the step, and that repeats until nothing can move. Returns the chip at rest. In the first
 * step of a cycle, resets and open latches act even if nothing changes them.
 */
export function takeStep(
  chip: Chip,
  nodes: Nodes,
  start: Moment,
  inputs: Changes,
  isFirst = false,
): Moment {
  const step = new Step(chip, nodes, start);
  const end = step.run(inputs, isFirst);
  // Only then is it known what each input has caused, and so what may race with another's edge.
  return step.hasSkew ? new Step(chip, nodes, start, step).run(inputs, isFirst) : end;
}

/** A change that a source may make. */
interface SourceEvent {
  readonly source: Gate;
  /** The inputs whose change leads to it, with a bit for each. */
  readonly cause: number;
  /** 0 if the source surely keeps its value. */
  readonly happens: () => MachineNode;
}

class Step {
  /** After each change of a source: its value where it has had only one so far, and otherwise X. */
  private readonly blurs: [Gate, () => MachineNode][] = [];
  private readonly latestBlurs = new Map<Gate, () => MachineNode>();
  private readonly events: SourceEvent[] = [];
  /** By gate: the cause of its motion in this round. */
  private causes: Int32Array;
  /** The causes of the edges on which cells have sampled. */
  private readonly sampling = new Set<number>();
  private readonly clockGates: readonly Bit[];
  private readonly updateCounts = new Map<Bit, number>();
  /** 0 if no more than one input moves that can change a stored bit, so that there is no skew after all. */
  private severalMove = (): MachineNode => ONE;

  /** `trial` is the same step with no skew between the inputs. */
  constructor(
    private readonly chip: Chip,
    private readonly nodes: Nodes,
    private readonly start: Moment,
    private readonly trial?: Step,
  ) {
    this.causes = new Int32Array(chip.graph.gateCount);
    this.clockGates = chip.bits.filter(({ kind }) => kind === 'clock gate');
  }

  get hasSkew(): boolean {
    const states = new Set(this.chip.bits.map(({ state }) => state));
    const stored = this.events.filter(({ source }) => states.has(source));
    const causes = new Set([...this.sampling, ...stored.map(({ cause }) => cause)]);
    return this.sampling.size > 0 && causes.size > 1;
  }

  run(inputs: Changes, isFirst: boolean): Moment {
    const { chip, nodes, updateCounts } = this;
    this.numberCauses(inputs);
    let [before, changes] = [this.start, inputs];
    for (let [nth, total] = [0, 0]; ; nth++) {
      const round = this.beginRound(before, changes, nth === 0);
      const updates = new Map<Gate, Update>();
      const causes = new Int32Array(chip.graph.gateCount);
      let isGoingOn = false;
      for (const bit of chip.bits) {
        if (!isDue(round, bit, isFirst && nth === 0)) continue;
        updates.set(bit.state, (bit.kind === 'latch' ? updateLatch : updateFlipFlop)(round, bit));
        for (const pin of triggersOf(bit)) causes[bit.state] |= this.causes[pin];
        const count = (updateCounts.get(bit) ?? 0) + 1;
        updateCounts.set(bit, count);
        const isAffordable = ++total < VERY_MANY_UPDATES || count < MOST_UPDATES_OFF_LOOPS;
        isGoingOn ||= count < MOST_UPDATES || (isAffordable && !chip.isRestless(bit.state));
      }
      if (updates.size === 0) return round.after;
      this.causes = causes;
      if (!isGoingOn) {
        this.blur(round.after, updates);
        return leaveUnsettled(chip, nodes, round.after, updates);
      }
      [before, changes] = [round.after, updates];
    }
  }

  private beginRound(before: Moment, changes: Changes, unknownsMove: boolean): SettlingRound {
    const { chip, nodes } = this;
    const motions = findMotions(chip, changes, unknownsMove);
    this.spreadCauses(motions);
    this.blur(before, changes);
    const closing = this.clockGates.filter(({ clock }) => motions[clock] & Motion.Falls);
    for (const { state, clock } of closing) {
      this.setBlur(state, () => UNKNOWN);
      this.events.push({ source: state, cause: this.causes[clock], happens: () => UNKNOWN });
    }
    const sampledBy = this.sampler();
    const levels = new Map(Array.from(changes, ([gate, { value }]) => [gate, () => value]));
    for (const bit of closing) {
      const value = closeClockGate({ nodes, before, sampledBy }, bit);
      levels.set(bit.state, () => value);
    }
    const after = before.with(levels);
    const glitches = new Glitches(chip.graph, nodes, changes, motions, before, after);
    return { chip, nodes, before, after, motions, glitches, sampledBy };
  }

  private blur(before: Moment, changes: Changes): void {
    const { nodes, start } = this;
    for (const [gate, { value, glitch, isActive }] of changes) {
      const earlier = this.latestBlurs.get(gate) ?? (() => start.levelOf(gate));
      const blur = (): MachineNode =>
        nodes.doubted(nodes.merge(earlier(), value), glitch?.() ?? ZERO);
      this.setBlur(gate, once(blur));
      const happens = (): MachineNode => {
        const differs = nodes.and(isActive?.() ?? ONE, nodes.xor(before.levelOf(gate), value));
        return nodes.or(differs, glitch?.() ?? ZERO);
      };
      this.events.push({ source: gate, cause: this.causes[gate], happens: once(happens) });
    }
  }

  private setBlur(source: Gate, blur: () => MachineNode): void {
    this.blurs.push([source, blur]);
    this.latestBlurs.set(source, blur);
  }

  /** What an edge's own cause changes later is safe to sample. What another input changes is not. */
  private sampler(): (bit: Bit) => Moment {
    const { trial, causes, start, nodes } = this;
    const { length } = this.blurs;
    const blurs = once(() => new Map(this.blurs.slice(0, length)));
    const moments = new Map<number, Moment>();
    return ({ clock }) => {
      this.sampling.add(causes[clock]);
      const cause = trial ? causes[clock] : 0;
      if (!moments.has(cause)) {
        const own = blurs();
        const levels = new Map(own);
        const others = trial?.events.filter((event) => event.cause !== cause) ?? [];
        for (const [source, events] of groupBy(others, (event) => event.source)) {
          const alone = own.get(source) ?? (() => start.levelOf(source));
          const races = (): MachineNode =>
            nodes.and(this.severalMove(), nodes.any(events.map(({ happens }) => happens())));
          levels.set(source, () => nodes.doubted(alone(), races()));
        }
        moments.set(cause, start.with(levels));
      }
      return moments.get(cause) as Moment;
    };
  }

  /** Only the inputs that can clock something need telling apart. */
  private numberCauses(inputs: Changes): void {
    const { chip, nodes, start } = this;
    const clocks = this.conesOf(chip.bits.map(({ clock }) => clock));
    let count = 0;
    for (const input of inputs.keys()) this.causes[input] = clocks[input] ? 2 << (count++ % 31) : 1;
    this.severalMove = once(() => {
      const acts = this.conesOf(chip.triggers.keys());
      const acting = [...inputs].filter(([input]) => acts[input]);
      return nodes.several(acting.map(([at, { value }]) => nodes.xor(start.levelOf(at), value)));
    });
  }

  /** By gate: 1 if it leads to one of those. */
  private conesOf(ends: Iterable<Gate>): Uint8Array {
    const { gateCount, fanins, pinOwners } = this.chip.graph;
    const leads = new Uint8Array(gateCount);
    for (const end of ends) leads[end] = 1;
    for (let pin = fanins.length - 1; pin >= 0; pin--) leads[fanins[pin]] |= leads[pinOwners[pin]];
    return leads;
  }

  private spreadCauses(motions: Uint8Array): void {
    const { chip, causes } = this;
    const { fanins, pinOwners } = chip.graph;
    for (let pin = 0; pin < fanins.length; pin++) {
      if (motions[fanins[pin]] && !chip.isConstant(pinOwners[pin]))
        causes[pinOwners[pin]] |= causes[fanins[pin]];
    }
  }
}

function isDue({ chip, motions, after }: SettlingRound, bit: Bit, levelsAct: boolean): boolean {
  if (bit.kind === 'clock gate') return false;
  if (bit.kind === 'latch') {
    // One that follows another latch has its turn after that, so a row of them acts once each.
    const acts = levelsAct && !chip.followsLatch(bit);
    return acts || motions[bit.clock] !== Motion.Steady || after.changes(bit.data);
  }
  if (motions[bit.clock] & Motion.Rises) return true;
  for (const pin of resetsOf(bit)) if (levelsAct || motions[pin] !== Motion.Steady) return true;
  return false;
}
