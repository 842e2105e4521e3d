import type { Tester } from '../../protocol/tester/tester.js';
import { TABLES } from './timing.js';
import { StilFile } from './writer.js';

/**
 * A STIL procedure file, to be edited and read back. It names only the inputs that the protocol
 * sets. The maps go by input.
 */
export function* procedureFileLines(
  tester: Tester,
  inCaptures: ReadonlyMap<number, number>,
  inShifts: ReadonlyMap<number, number>,
): Generator<string> {
  const file = new StilFile(tester);
  const named = (levels: ReadonlyMap<number, number>): string =>
    [...levels]
      .sort(([a], [b]) => a - b)
      .map(([input, value]) => `${file.inputs[input]} = ${value}; `)
      .join('');
  const idle = [`    W "${TABLES.shift}";`, `    V { ${named(inShifts)}}`];
  yield* file.head();
  yield* ['', 'Procedures {'];
  if (tester.chains.length > 0) yield* file.loadUnload(idle);
  yield* ['  "multiclock_capture" {', `    W "${TABLES.cycle}";`, `    F { ${named(inCaptures)}}`];
  yield* [`    V { ${file.each('pi', '#')}${file.each('po', '#')}}`, '  }', '}'];
  yield* ['', 'MacroDefs {', ...file.testSetup(idle), '}'];
}
