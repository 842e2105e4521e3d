import { procedureFileLines } from '../formats/stil/procedure-writer.js';
import { testerOf } from '../protocol/tester/tester.js';
import { assemblyOf, type Circuit } from './circuit.js';

/**
 * The circuit's clocks, held inputs, chains and set-up, as a STIL procedure file. Read back as the
 * `protocol` of the same netlist, it gives the same results.
 * @throws InputError
 */
export function formatProtocol(circuit: Circuit): string {
  const assembly = assemblyOf(circuit);
  const { netlist, access } = assembly.design;
  const tester = testerOf(assembly, assembly.protocol?.setup.hasScan ? {} : { scanned: [] });
  const ties = netlist.inputs.flatMap((net, input) => {
    const tie = access.ties.get(net);
    return tie ? { ...tie, input } : [];
  });
  const levelsOf = (some: typeof ties): [number, number][] =>
    some.map(({ input, value }) => [input, value]);
  const inCaptures = new Map(levelsOf(ties.filter(({ cause }) => !cause.endsWith('clock'))));
  const shifting = tester.chains.length > 0 ? assembly.scan().held : undefined;
  const inShifts = new Map([...levelsOf(ties), ...tester.resets, ...(shifting ?? [])]);
  return `${[...procedureFileLines(tester, inCaptures, inShifts)].join('\n')}\n`;
}
