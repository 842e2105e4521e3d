import { emptyCube, type Vector, X } from '../circuit/vector.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { Framer, type Player } from './player.js';
import { NO_PINS, type PinValue, pinOf, valueOf } from './waveform.js';

const IGNORE = (): void => {};

/**
 * A recording has only the level of a two-way pin, and not who drives it. This follows the
 * fault-free chip through the recording, and tells which pins it would drive if it were left alone.
 */
export class PinDrivers {
  private readonly follower: LaneMachine;
  private readonly probe: LaneMachine;
  private readonly framer: Framer;
  private readonly inputs: Vector;

  constructor(
    private readonly player: Player,
    resetState: Vector = emptyCube(0),
  ) {
    const { machine } = player;
    [this.follower, this.probe] = [new LaneMachine(machine, 0), new LaneMachine(machine, 0)];
    const initial = machine.initial.slice();
    initial.set(resetState);
    this.follower.load(initial, [], false);
    this.inputs = emptyCube(machine.inputs.length);
    this.framer = new Framer(player, ({ changes }) => {
      for (const change of changes) this.inputs[pinOf(change)] = valueOf(change);
      this.follower.setVector(this.inputs);
      this.follower.step(IGNORE);
    });
  }

  /** Plays those changes in turn. Returns a test of whether the chip then drives an output. */
  after(steps: readonly (readonly PinValue[])[]): (output: number) => boolean {
    const { player, probe, framer } = this;
    for (const changes of steps) framer.add({ changes, compares: NO_PINS });
    framer.endFrame();
    const alone = this.inputs.slice();
    for (const { drive } of player.sources) if (drive !== undefined) alone[drive] = 0;
    probe.load(this.follower.goodState(), [], false);
    probe.setVector(alone.fill(1, player.strobeOf(0)));
    probe.step(IGNORE);
    const response = probe.response();
    return (output) => (response[player.sinks[output]] ?? X) !== X;
  }
}
