import { X } from '../../circuit/vector.js';
import { type PinValue, pinValue, type WaveformStep, Z } from '../../machine/waveform.js';
import type { Drivers } from '../../protocol/tester/program.js';
import type { SignalEvents } from './waveform-tables.js';

/** The event that gives an input the last 0 or 1 that it had. */
const PRIOR = 4;
const FORCES: Record<string, number | undefined> = { D: 0, U: 1, N: X, Z, P: PRIOR };
const COMPARES: Record<string, number | undefined> = { L: 0, H: 1 };

/** The pins that a signal stands for. A two-way one is both, and a supply neither. */
export interface SignalPins {
  readonly input?: number;
  readonly output?: number;
}

interface PinEvent {
  readonly time: number;
  readonly pin: number;
  readonly value: number;
  readonly compares: boolean;
}

/** What a signal does in a cycle. */
export interface PinWaveform {
  readonly events: readonly PinEvent[];
  /** Whether a second cycle of it would do nothing. */
  readonly isSteady: boolean;
}

export function pinWaveform(waveform: SignalEvents, { input, output }: SignalPins): PinWaveform {
  const [forces, compares] = ([input, output] as const).map((pin, isOutput) =>
    waveform.flatMap(({ time, event }): PinEvent[] => {
      const value = (isOutput ? COMPARES : FORCES)[event];
      if (pin === undefined || value === undefined) return [];
      return [{ time, pin, value, compares: isOutput === 1 }];
    }),
  );
  // The tester lets go of a two-way pin that it gives no level.
  if (input !== undefined && output !== undefined && forces.length === 0)
    forces.push({ time: 0, pin: input, value: Z, compares: false });
  const isSteady = compares.length === 0 && forces.every(({ value }) => value === forces[0].value);
  return { events: [...forces, ...compares], isSteady };
}

/** The steps of one cycle, one for each time at which something happens. */
export function stepsOf(waveforms: Iterable<PinWaveform>, drivers: Drivers): WaveformStep[] {
  const events: PinEvent[] = [];
  for (const waveform of waveforms) {
    for (const event of waveform.events) {
      // Nearly all come in order, so an insertion is quicker than a sort.
      let at = events.length;
      for (; at > 0 && events[at - 1].time > event.time; at--) events[at] = events[at - 1];
      events[at] = event;
    }
  }
  const steps: WaveformStep[] = [];
  for (let at = 0; at < events.length;) {
    const changes: PinValue[] = [];
    const compared: PinValue[] = [];
    for (const { time } = events[at]; at < events.length && events[at].time === time; at++) {
      const { pin, value, compares } = events[at];
      if (compares) compared.push(pinValue(pin, value));
      else drivers.drive(pin, value === PRIOR ? drivers.prior[pin] : value, changes);
    }
    if (changes.length + compared.length > 0) steps.push({ changes, compares: compared });
  }
  return steps;
}
