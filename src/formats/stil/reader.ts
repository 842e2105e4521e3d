import type { Pattern } from '../../protocol/pattern/pattern.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { isPowerName } from '../../design/supplies.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { PatternFinder } from './chip.js';
import { CycleRunner } from './cycles.js';
import { signalNames } from './names.js';
import { pinReader } from './pins.js';
import { parseStilSyntax } from './syntax.js';

export const isStil = (text: string): boolean =>
  /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*?STIL\s+\d/i.test(text.slice(0, 10_000));

/**
 * Plays a STIL file against the design's own chains, and returns the scan patterns that it applies.
 * So the file's ScanStructures and the names of its procedures do not matter. What a launch leaves
 * in the flip-flops is not in the file, and is x in the second vector.
 */
export function parseStil(tester: Tester, text: string, file?: string): Pattern[] {
  const stil = parseStilSyntax(text, file);
  const names = signalNames(tester);
  const known = new Set(names);
  const stranger = [...stil.signals].find((name) => !known.has(name) && !isPowerName(name));
  if (stranger !== undefined) {
    const remedy = suggest(stranger, names, 'Are these patterns for another circuit?');
    throw new InputError(
      `${quote(tester.cellNetlist.name)} has no port ${quote(stranger)}. ${remedy}`,
      {
        file,
      },
    );
  }
  const [inputs, outputs] = [
    names.slice(0, tester.inputs.length),
    names.slice(tester.inputs.length),
  ];
  const chip = new PatternFinder(tester, inputs, outputs);
  const read = pinReader(tester, inputs, outputs);
  const isOutput = new Set(outputs);
  new CycleRunner(
    stil,
    file,
    (signal) => isOutput.has(signal),
    (cycle) => chip.apply(read(cycle), cycle.isScan),
  ).run(stil.pattern);
  return chip.finish();
}
