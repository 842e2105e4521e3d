import { gateNamed } from '../../circuit/monitor.js';
import { type Vector, X } from '../../circuit/vector.js';
import { unrollCycle } from '../../machine/cycles.js';
import { Framer, type PlayedCycle } from '../../machine/player.js';
import { pinOf, valueOf, type Waveform } from '../../machine/waveform.js';
import { type Breach, Watch } from '../../protocol/mission/watch.js';
import type { Mission } from '../../protocol/recognise/restrictions.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { Hookup } from './hookup.js';

/**
 * @internal Passes a dump on, and notes in `breaches` where it first breaks each rule. Monitors see the
 * nets just before each clock edge. They start afresh after each reset, and an X breaks no rule.
 */
export async function* watched(
  dump: AsyncIterable<Waveform>,
  { rig: { player }, timeOf }: Hookup,
  { monitors, reset = {} }: Mission,
  resetState: Vector | undefined,
  breaches: Breach[],
): AsyncIterable<Waveform> {
  const { chip, clocks, pulses } = player;
  const watch = new Watch(monitors);
  const resets = Object.entries(reset);
  const nets = [...watch.nets, ...resets.map(([net]) => net)];
  const probes = nets.map((net) => gateNamed(chip.design, net));
  const clocking = pulses ? 'pulse' : 'edge';
  const machine = unrollCycle(chip, { clocks, clocking, probes, resetState });
  const lanes = new LaneMachine(machine, 0);
  lanes.load(machine.initial, [], false);
  const levels = new Uint8Array(chip.inputs.length).fill(X);
  let [cycle, time] = [0, 0];

  function play({ changes, label }: PlayedCycle): void {
    const idle = [...clocks].filter(([clock, rest]) => pulses || levels[clock] === rest);
    for (const change of changes)
      if (pinOf(change) < levels.length) levels[pinOf(change)] = valueOf(change);
    lanes.setVector(levels);
    lanes.step(() => {});
    const hasEdge = idle.some(([clock, rest]) => levels[clock] === 1 - rest);
    if (clocks.size > 0 && !hasEdge) return;
    cycle++;
    const values = lanes.response().subarray(chip.outputs.length);
    if (resets.some(([, on], at) => values[watch.nets.length + at] !== 1 - on))
      return watch.restart();
    watch.step(values, (rule, value) => {
      if (value === 0 && !breaches.some((one) => one.rule === rule))
        breaches.push({ rule, pattern: cycle, at: timeOf(label ?? time) });
    });
  }

  const framer = new Framer(player, play);
  breaches.length = 0;
  for await (const part of dump) {
    const steps = [...part];
    for (const step of steps) {
      framer.add(step);
      time = step.label ?? time;
    }
    yield steps;
  }
  framer.endFrame();
}
