import { Tabulator } from '../../src/testing/tabulate.js';

/** The reference simulator, given one pattern in each bit of its columns in place of a cube's fills. */
export function referenceOn(circuit, patterns) {
  const table = new Tabulator(circuit, patterns[0].stimulus);
  const backwards = patterns.toReversed();
  Object.assign(table, { all: (1n << BigInt(patterns.length)) - 1n });
  [...circuit.inputs, ...circuit.flipFlops].forEach((net, at) =>
    table['sources'].set(
      net,
      BigInt(`0b${backwards.map(({ stimulus }) => stimulus[at]).join('')}`),
    ),
  );
  const columns = (fault?) => table.respond(fault);
  function rows(fault?) {
    const texts = columns(fault).map((bits) => bits.toString(2).padStart(patterns.length, '0'));
    return patterns.map((_, at) => texts.map((text) => text.at(-1 - at)).join(''));
  }
  return { columns, rows };
}
