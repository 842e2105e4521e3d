import { FaultNames } from '../faults/stuck-at.js';
import { decodeText } from '../formats/decode.js';
import { parseFaultFile } from '../formats/fault-file.js';
import { type Circuit, designOf, parseCircuit } from '../library/circuit.js';
import { InputError } from '../support/errors.js';
import { readBytes } from '../support/files.node.js';
import { warn } from './terminal.js';

export function loadCircuit(file: string): Circuit {
  const circuit = parseCircuit(readBytes(file), { file });
  circuit.warnings.forEach(warn);
  return circuit;
}

/** The names in a fault file, each checked here so that a mistake is reported with its line. */
export function loadFaultNames(circuit: Circuit, file: string): string[] {
  const names = new FaultNames(designOf(circuit));
  return parseFaultFile(decodeText(readBytes(file), file), file).map(({ name, line }) => {
    names.parse(name, { file, line });
    return name;
  });
}

/** What `--faults` selects, if it is given. */
export function loadSelection(circuit: Circuit, file: string | undefined): string[] | undefined {
  if (file === undefined) return undefined;
  const names = loadFaultNames(circuit, file);
  if (names.length > 0) return names;
  throw new InputError("there is no fault here. Write one a line, such as 'a /0'.", { file });
}
