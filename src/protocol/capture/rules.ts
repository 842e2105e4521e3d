import { FALSE } from '../../../encodings/literals.js';
import type { Instance, Terminal } from '../../design/cell-netlist.js';
import { LOW } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { constantCopy } from '../recognise/copies.js';
import type { Lssd } from '../recognise/lssd/style.js';
import { atRest, type CaptureMode, type Setup, whileSwitching } from '../recognise/setup.js';
import type { Node } from '../recognise/structure.js';
import { findRaces, type Race } from './races.js';

/** A pin is X because a loop is cut there, or while it is in a race. */
export type PinRule = 'cut' | Race;

/** What a capture has to heed beyond one clock that pulses once. */
export interface CaptureRules {
  /** By clock that may pulse: its off-state. */
  readonly clocks: ReadonlyMap<Wire, number>;
  /** Whether each pattern says which of them do. One clock may stay off while a reset acts alone. */
  readonly choosesClocks: boolean;
  /** The pairs of clocks that never pulse together. */
  readonly conflicts: readonly (readonly [Wire, Wire])[];
  /** By input that sets or resets flip-flops: its off-state. */
  readonly resets: ReadonlyMap<Wire, number>;
  /** By the structure's gate for the pin. */
  readonly races: ReadonlyMap<Node, Race>;
  /** By instance, and then by pin. */
  readonly pins: ReadonlyMap<Instance, ReadonlyMap<number, PinRule>>;
  /** The flip-flops whose set and reset can both be on. */
  readonly contested: ReadonlySet<Instance>;
  /** The cells of chains whose clock, set or reset may move by itself once shifting ends. */
  readonly disturbed: ReadonlySet<Instance>;
  /** The clock gates whose clock is off until the pulse, so that their latches are open. */
  readonly restingGates: ReadonlySet<Instance>;
  /** For each loop that could oscillate: the pins at which it is cut. */
  readonly rings: readonly (readonly Terminal[])[];
  /** Whether some wire has several drivers, the tester included. */
  readonly hasBuses: boolean;
  readonly isSequence: boolean;
  readonly lssd?: Lssd;
}

/** Returns nothing for a design of plain gates and flip-flops on one edge of one clock. */
export function captureRulesOf(
  setup: Setup,
  mode: CaptureMode,
  twoWay: ReadonlySet<Wire>,
  isSequence: boolean,
): CaptureRules | undefined {
  const { structure, capture, loops } = setup;
  const { copies } = capture;
  const flipFlops = mode.places.map((at) => structure.flipFlops[at]);
  const resting = atRest(setup, mode);
  const { pins: races, conflicts } = findRaces(capture, mode);
  const cuts = loops.chooseCuts(resting);
  const terminalOf = (gate: Node): Terminal => structure.terminalOf(gate) as Terminal;
  const pins = new Map<Instance, Map<number, PinRule>>();
  const add = (gate: Node, rule: PinRule): void => {
    const { instance, pin } = terminalOf(gate);
    pins.set(instance, (pins.get(instance) ?? new Map<number, PinRule>()).set(pin, rule));
  };
  for (const [gate, race] of races) add(gate, race);
  for (const gate of cuts) add(gate, 'cut');

  const hasBuses =
    twoWay.size > 0 || [...structure.buses.values()].some(({ length }) => length > 1);
  const isUnusual = ({ cell: { storage } }: Instance): boolean =>
    storage?.kind === 'flip-flop' && (storage.clear !== LOW || storage.preset !== LOW);
  const disturbed = disturbedCells(setup, mode);
  const isSimple =
    mode.clocks.size <= 1 &&
    pins.size + disturbed.size + structure.latches.size + structure.clockGates.size === 0 &&
    !hasBuses &&
    flipFlops.every(
      ({ instance, clock }) =>
        !isUnusual(instance) && (clock === undefined || mode.scanned.get(instance)),
    );
  if (isSimple) return undefined;
  const resets = new Map([...capture.resets].filter(([input]) => !mode.ties.has(input)));
  return {
    clocks: mode.clocks,
    choosesClocks: mode.clocks.size > 1 || resets.size > 0,
    conflicts,
    resets,
    races,
    pins,
    contested: new Set(
      flipFlops
        .filter(({ resets }) => resets.every((reset) => copies[reset] !== FALSE))
        .map(({ instance }) => instance),
    ),
    disturbed,
    restingGates: new Set(
      [...structure.clockGates.values()]
        .filter(({ clock, gate }) => resting[clock] === constantCopy(gate.rest))
        .map(({ instance }) => instance),
    ),
    rings: loops
      .closedUnder(copies)
      .filter(({ canOscillate }) => canOscillate)
      .map(({ gates }) => gates.filter((gate) => cuts.has(gate)).map(terminalOf)),
    hasBuses,
    isSequence,
    lssd: mode.lssd,
  };
}

function disturbedCells(setup: Setup, mode: CaptureMode): Set<Instance> {
  const disturbed = new Set<Instance>();
  if (!setup.hasScan) return disturbed;
  const { controls, clocks, outside } = setup.shift;
  const switching = whileSwitching(setup, mode);
  const isOutside = new Set(outside);
  for (const at of mode.places.filter((place) => !isOutside.has(place))) {
    const [flipFlop, path] = [setup.structure.flipFlops[at], controls.paths[at]];
    const { instance, clock, resets } = flipFlop;
    if (clock === undefined || !path) continue;
    const rest = clocks.get(path.input)?.rest ?? controls.clocks.get(path.input) ?? 0;
    const isStill =
      switching[clock] === constantCopy(rest ^ Number(path.inverted)) &&
      setup.capture.areResetsControlled(flipFlop) &&
      resets.every((reset) => switching[reset] === setup.capture.copies[reset]);
    if (!isStill) disturbed.add(instance);
  }
  return disturbed;
}
