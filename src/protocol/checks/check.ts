import { FALSE, isConstant, TRUE } from '../../../encodings/literals.js';
import { type Instance, labelOf, type Terminal } from '../../design/cell-netlist.js';
import { pinsTowards } from '../../design/cell.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { groupBy } from '../../support/arrays.js';
import { once } from '../../support/once.js';
import { allOf, quoteSome } from '../../support/wording.js';
import type { CellProtocol } from '../recognise/cell-protocol.js';
import type { Race } from '../capture/races.js';
import { rootOf } from '../recognise/copies.js';
import { contendedBuses } from '../recognise/contention.js';
import { Controls } from '../recognise/controls.js';
import { insertedNet, isNamedForTest } from './test-inputs.js';
import type { Loop } from '../recognise/loops.js';
import { atRest } from '../recognise/setup.js';
import type { CellStructure, FlipFlopNodes, LatchNodes, Node } from '../recognise/structure.js';
import { UNSCANNED } from '../recognise/test-mode.js';
import { describeOrigins } from './causes.js';
import { costEstimator, type ViolationLoss } from './cost.js';
import { listed, type RuleViolation } from './violation.js';

/** The violations of the scan rules, those that cost the most first. */
export function checkRules(protocol: CellProtocol): RuleViolation[] {
  // Every other finding would follow from this one, and its remedy would mislead.
  if (protocol.lssdFlaw) {
    const { cells, cause, remedy } = protocol.lssdFlaw;
    const labels = cells.map((cell) => labelOf(protocol.setup.structure.cellNetlist, cell));
    const problem = 'The two-port latches are not tested as LSSD, and are X while closed.';
    return [{ rule: 'lssd', cells: labels, problem, cause, remedy }];
  }
  const checker = new RuleChecker(protocol);
  const found = [
    ...checker.unscannedFlipFlops(),
    ...(protocol.rules
      ? [
          ...checker.glitches(),
          ...checker.races(),
          ...checker.latches(),
          ...checker.loops(),
          ...checker.hazards(),
        ]
      : []),
    ...checker.heldInputs(),
  ];
  return found.sort((a, b) => (b.cost?.percent ?? 0) - (a.cost?.percent ?? 0));
}

/** The latches that may be closed when a test compares or captures. */
export function closingLatches({ setup, mode }: CellProtocol): LatchNodes[] {
  const latches = [...setup.structure.latches.values()];
  const resting = latches.length > 0 ? atRest(setup, mode) : [];
  return latches.filter(({ enable }) => resting[enable] !== TRUE);
}

class RuleChecker {
  private readonly structure: CellStructure;
  private readonly estimator = once(() =>
    costEstimator(this.structure, this.protocol.ports.outputs),
  );

  constructor(private readonly protocol: CellProtocol) {
    this.structure = protocol.setup.structure;
  }

  *unscannedFlipFlops(): Generator<RuleViolation> {
    const { unscanned } = this.protocol.mode;
    const outside = this.structure.flipFlops.filter(({ instance }) => unscanned.has(instance));
    for (const [kind, flipFlops] of groupBy(
      outside,
      ({ instance }) => unscanned.get(instance) ?? 'scan',
    )) {
      const cells = this.labels(flipFlops);
      const why = this.whyUnscanned(kind, flipFlops);
      // The cost is that in captures of one cycle.
      const relief = this.protocol.setup.hasScan
        ? ' Until then, longer captures may win some faults back.'
        : '';
      yield {
        cells,
        problem: `Read as X: ${listed(`flip-flop, ${UNSCANNED[kind]}`, cells)}.`,
        ...why,
        remedy: why.remedy + relief,
        cost: this.cost({ unknown: flipFlops.map(({ state }) => state) }),
      };
    }
  }

  *glitches(): Generator<RuleViolation> {
    const { setup, rules } = this.protocol;
    const { flipFlops, inputs, cellNetlist } = this.structure;
    const disturbed = flipFlops.filter(({ instance }) => rules?.disturbed.has(instance));
    if (disturbed.length === 0) return;
    const cells = this.labels(disturbed);
    const moving = disturbed.flatMap((one) =>
      setup.capture.areResetsControlled(one) ? (one.clock ?? []) : one.resets,
    );
    const nets = moving.flatMap((gate) => {
      const { instance, pin = 0 } = this.structure.terminalBehind(gate) ?? {};
      return cellNetlist.names[instance?.wires[pin] ?? NO_WIRE] ?? [];
    });
    const enables = [...setup.shift.enables.keys()].map((at) => cellNetlist.names[inputs[at]]);
    yield {
      rule: 'glitch',
      cells,
      problem: `Read as X in a capture: ${listed('flip-flop, whose clock or reset can glitch', cells)}.`,
      cause: `That is ${quoteSome([...new Set(nets)], 3)}, when ${quoteSome(enables) || 'an input'} changes after a shift.`,
      cost: this.cost({ unknown: disturbed.map(({ state }) => state) }),
      remedy: this.fix('lets an input control it in shifts and captures alike'),
    };
  }

  *races(): Generator<RuleViolation> {
    const { setup, mode, rules } = this.protocol;
    const races = [...(rules?.races ?? [])];
    const pinsWhere = (test: (race: Race, pin: Node) => unknown): Node[] =>
      races.filter(([pin, race]) => test(race, pin)).map(([pin]) => pin);
    const late = pinsWhere(({ afterLeadingEdge }) => afterLeadingEdge);
    const clocked = pinsWhere(
      (_, pin) => mode.clocks.has(setup.capture.pathTo(pin)?.input ?? -1) && !this.isHeldShut(pin),
    );
    if (late.length > 0) {
      const cells = this.ownersOf(late);
      yield {
        rule: 'opposite-edge',
        cells,
        problem: `Captured too late: ${listed('flip-flop, on the opposite edge of the clock', cells)}.`,
        cause: 'The data can change on the leading edge of the same pulse, and is X when it does.',
        cost: this.cost({ hidden: late }, 'at most'),
        remedy: this.fix('puts every flip-flop on the leading edge in test mode'),
      };
    }
    if (clocked.length > 0) {
      const cells = this.ownersOf(clocked);
      yield {
        rule: 'clock-as-data',
        cells,
        problem: `A clock is data for ${listed('cell', cells)}.`,
        cause: `The data comes from ${describeOrigins(setup.capture, clocked)}, which changes as it is captured, and so counts as X.`,
        cost: this.cost(
          { unknown: clocked, hidden: clocked },
          mode.clocks.size > 1 ? 'at most' : 'at least',
        ),
        remedy: this.fix('gives the flip-flops a clock of their own in test mode'),
      };
    }
  }

  *latches(): Generator<RuleViolation> {
    const latches = closingLatches(this.protocol);
    if (latches.length === 0) return;
    const resting = atRest(this.protocol.setup, this.protocol.mode);
    const enables = latches.map(({ enable }) => enable);
    const shut = [...this.structure.latches]
      .filter(([, { enable }]) => resting[enable] === FALSE)
      .map(([value]) => value);
    const cells = this.labels(latches);
    yield {
      rule: 'latch',
      cells,
      problem: `Read as X while closed: ${listed('latch', cells)}.`,
      cause: `The enable comes from ${describeOrigins(this.protocol.setup.capture, enables)}, and no test holds it on.`,
      cost: this.cost({ hidden: [...enables, ...shut], unknown: shut }),
      remedy: this.fix('holds every latch open in test mode'),
    };
  }

  *loops(): Generator<RuleViolation> {
    const { loops, capture } = this.protocol.setup;
    const closed = loops.closedUnder(capture.copies);
    if (closed.length === 0) return;
    const cuts = loops.chooseCuts(capture.copies);
    const pins = closed.flatMap(({ gates }) => gates.filter((gate) => cuts.has(gate)));
    const cells = this.cellsOn(closed);
    yield {
      rule: 'loop',
      cells,
      problem: `${closed.length > 1 ? `${closed.length} combinational loops run` : 'A combinational loop runs'} through ${listed('cell', cells)}.`,
      cause: `No input can be held to break it, so it is cut at ${quoteSome(this.ownersOf(pins), 3)} and read as X there.`,
      cost: this.cost({ unknown: pins, hidden: pins }),
      remedy: this.fix('breaks it in test mode'),
    };
  }

  /** Holding a test-mode input is the rule. Holding any other is a stopgap. */
  *heldInputs(): Generator<RuleViolation> {
    const { capture, constraints } = this.protocol.setup;
    const { names } = this.structure.cellNetlist;
    const mode =
      capture.held.size > 0 ? insertedNet(this.structure.cellNetlist, 'test_mode') : NO_WIRE;
    const shared = mode >= 0 && rootOf(this.structure.copiesUnder(new Map())[mode]);
    const held = new Map(
      [...capture.held].filter(
        ([input]) => !constraints.has(input) && input !== shared && !isNamedForTest(names[input]),
      ),
    );
    if (held.size === 0) return;
    yield {
      rule: 'held-input',
      cells: [...held.keys()].map((input) => names[input]),
      problem: `Every test holds ${listed(
        'input',
        [...held].map(([input, value]) => `${names[input]}=${value}`),
      )}.`,
      cause: `That ${allOf(this.gainsOf(held))}.`,
      cost: this.cost({ held }),
      remedy: this.fix('does the same with an input of its own'),
    };
  }

  /** A capture is generated to be safe. A shift and a sequence pass through any state. */
  *hazards(): Generator<RuleViolation> {
    const { setup, rules, unavoidable } = this.protocol;
    const { names } = this.structure.cellNetlist;
    const hazard = (
      rule: 'contention' | 'oscillation',
      cells: string[],
      cause: string,
      remedy: string,
    ): RuleViolation[] => {
      const problem =
        rule === 'contention'
          ? `Drivers may be opposed on ${listed('bus', cells)}.`
          : `A loop may oscillate, and stall a simulation, at ${quoteSome(cells)}.`;
      return cells.length > 0 ? [{ rule, cells, problem, cause, remedy }] : [];
    };
    const unguarded = (copies: Int32Array, cause: string, remedy: string): RuleViolation[] => [
      ...hazard(
        'contention',
        contendedBuses(this.structure, copies).map((wire: Wire) => names[wire]),
        cause,
        remedy,
      ),
      ...hazard(
        'oscillation',
        this.cellsOn(setup.loops.closedUnder(copies).filter((loop) => loop.canOscillate)),
        cause,
        remedy,
      ),
    ];
    for (const [kind, alike] of groupBy(unavoidable, (one) => one.kind)) {
      const remedy =
        kind === 'oscillation'
          ? this.fix('breaks the loop in test mode')
          : 'Drive the enables from known values that exclude each other.';
      yield* hazard(
        kind,
        alike.map(({ name }) => name),
        'No pattern is sure to avoid it.',
        remedy,
      );
    }
    if (rules?.isSequence)
      yield* unguarded(
        setup.capture.copies,
        'A sequence is not kept from such states.',
        'Rule them out with --constrain, or test with full scan.',
      );
    else if (setup.hasScan)
      yield* unguarded(
        setup.shift.controls.copies,
        'Nothing prevents it while the chains shift.',
        "Gate it with the scan enable, as 'faultproof dft scan' does.",
      );
  }

  /** Whether held inputs block every way from the pin to a cell that stores. */
  private isHeldShut(pin: Node): boolean {
    const { copies } = this.protocol.setup.capture;
    const reached = new Set([(this.structure.terminalOf(pin) as Terminal).instance]);
    for (const { cell, wires } of reached) {
      if (cell.storage) return false;
      for (const wire of pinsTowards(cell, 'output').map((at) => wires[at])) {
        if (wire === NO_WIRE || isConstant(copies[wire])) continue;
        for (const { instance } of this.structure.connections.readers[wire] ?? [])
          reached.add(instance);
      }
    }
    return true;
  }

  /** What would be out of control if those inputs were free. */
  private gainsOf(held: ReadonlyMap<Wire, number>): string[] {
    const { capture, loops } = this.protocol.setup;
    const free = new Controls(
      this.structure,
      new Map([...capture.held].filter(([input]) => !held.has(input))),
    );
    const stillClosed = new Set(this.cellsOn(loops.closedUnder(capture.copies)));
    const broken = this.cellsOn(loops.closedUnder(free.copies)).filter(
      (cell) => !stillClosed.has(cell),
    );
    const mended = this.labels(
      this.structure.flipFlops.filter((_, at) => free.violationAt(at) && !capture.violationAt(at)),
    );
    const gains = [
      ...(broken.length > 0
        ? [`breaks a combinational loop through ${listed('cell', broken)}`]
        : []),
      ...(mended.length > 0
        ? [`gives a test control of the clock, set and reset of ${listed('flip-flop', mended)}`]
        : []),
    ];
    return gains.length > 0 ? gains : ['keeps more flip-flops able to capture'];
  }

  private whyUnscanned(
    kind: keyof typeof UNSCANNED,
    flipFlops: readonly FlipFlopNodes[],
  ): Pick<RuleViolation, 'rule' | 'cause' | 'remedy'> {
    const { capture, shift } = this.protocol.setup;
    if (kind === 'reset') {
      const resets = flipFlops.flatMap((one) =>
        one.resets.filter((reset) => !capture.isResetControlled(reset)),
      );
      const cause = `It comes from ${describeOrigins(capture, resets)}, and could go on while the chains shift.`;
      const isOpenPin = (reset: Node): unknown =>
        this.structure.terminalOf(rootOf(capture.copies[reset]));
      const remedy = resets.every(isOpenPin)
        ? 'Connect the pin, or tie it to its off-state.'
        : this.fix('hands it to an input in test mode');
      return { rule: 'reset', cause, remedy };
    }
    if (kind === 'clock') {
      const cause = `It comes from ${describeOrigins(
        capture,
        flipFlops.flatMap(({ clock }) => clock ?? []),
      )}.`;
      return { rule: 'clock', cause, remedy: this.fix('hands it to a test clock') };
    }
    if (kind === 'edge') {
      const cause =
        'The gate passes pulses of one polarity, and other cells need the clock to rest at the other level.';
      return { rule: 'clock-gate', cause, remedy: this.fix('hands it to a test clock') };
    }
    return shift.racing.length > 0
      ? {
          rule: 'no-chain',
          cause: 'A chain passes between clocks or edges in an order that no timing makes safe.',
          remedy: 'Add lock-up latches, or put the cells on the trailing edge first.',
        }
      : {
          rule: 'no-chain',
          cause: 'No path that shifts leads through them from an input to an output.',
          remedy:
            'Connect them to a chain, or list the scanned ones with --scan to test the others in a sequence.',
        };
  }

  private fix(effect: string): string {
    const where = this.protocol.setup.hasScan ? ' on the netlist without chains' : '';
    return `Run 'faultproof dft scan --fix'${where}, which ${effect}.`;
  }

  private cost(
    loss: ViolationLoss,
    bound: 'at least' | 'at most' = 'at least',
  ): RuleViolation['cost'] {
    const round = bound === 'at least' ? Math.floor : Math.ceil;
    return { percent: round(10 * this.estimator()(loss)) / 10, bound };
  }

  private labels(owners: readonly { instance: Instance }[]): string[] {
    return [
      ...new Set(owners.map(({ instance }) => labelOf(this.structure.cellNetlist, instance))),
    ];
  }

  private ownersOf(gates: readonly Node[]): string[] {
    return this.labels(gates.flatMap((gate) => this.structure.terminalOf(gate) ?? []));
  }

  private cellsOn(loops: readonly Loop[]): string[] {
    return this.ownersOf(loops.flatMap(({ gates }) => gates.toSorted((a, b) => a - b)));
  }
}
