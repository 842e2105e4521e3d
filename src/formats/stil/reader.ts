import { isPowerName } from '../../design/supplies.js';
import type { Pins, TesterProgram } from '../../protocol/tester/program.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { unrollCycles } from './cycles.js';
import { signalNames } from './names.js';
import type { SignalPins } from './pins.js';
import { parseStilSyntax, type Stil } from './syntax.js';

export const isStil = (text: string): boolean =>
  /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*?STIL\s+\d/i.test(text.slice(0, 10_000));

/** What the file does at the pins. Its ScanStructures and the names of its procedures do not matter. */
export function parseStil(pins: Pins, text: string, file?: string): TesterProgram {
  const stil = parseStilSyntax(text, file);
  const names = signalNames(pins);
  const signals = new Map<string, SignalPins>();
  names.forEach((name, at) => {
    const output = at - pins.inputs.length;
    signals.set(name, { ...signals.get(name), ...(output < 0 ? { input: at } : { output }) });
  });
  const { addedClock } = pins;
  const clock = addedClock === undefined ? undefined : clockAmong(stil, signals, pins);
  if (clock !== undefined) signals.set(clock, { input: addedClock });
  const stranger = [...stil.signals].find((name) => !signals.has(name) && !isPowerName(name));
  if (stranger !== undefined) {
    const remedy = suggest(stranger, names, 'Are these patterns for another circuit?');
    const cause = `${quote(pins.cellNetlist.name)} has no port ${quote(stranger)}.`;
    throw new InputError(`${cause} ${remedy}`, { file });
  }
  return unrollCycles({
    ...{ stil, file, signals },
    inputCount: pins.inputs.length + Number(addedClock !== undefined),
    clockOfEachCycle: clock === undefined ? addedClock : undefined,
  });
}

/** For flip-flops without a clock pin: the signal that can pulse, and that the circuit does not use. */
function clockAmong(
  { signals, tables }: Stil,
  known: ReadonlyMap<string, SignalPins>,
  pins: Pins,
): string | undefined {
  const pulsing = new Set<string>();
  for (const table of tables.values()) {
    for (const [key, events] of table) {
      const has = (wanted: string): boolean =>
        !(events instanceof InputError) && events.some(({ event }) => event === wanted);
      if (has('U') && has('D')) pulsing.add(key.slice(1));
    }
  }
  const strangers = [...signals].filter((name) => !known.has(name) && !isPowerName(name));
  const unread = [...signals].filter((name) => {
    const input = known.get(name)?.input;
    return input !== undefined && !pins.isRead(input);
  });
  const lacksPort = [...known.keys()].some((name) => !signals.has(name));
  return (
    [...strangers, ...unread].find((name) => pulsing.has(name)) ??
    (lacksPort ? undefined : strangers[0])
  );
}
