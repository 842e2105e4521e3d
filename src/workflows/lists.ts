import { injection } from '../../encodings/target.js';
import { faultsNamed } from '../atpg/flow/problem.js';
import { FAULT_CODES, type ToolVerdict } from '../formats/commercial/fault-codes.js';
import { type CommercialList, parseCommercialList } from '../formats/commercial/fault-list.js';
import { decodeText } from '../formats/decode.js';
import { parseFaultFile } from '../formats/fault-file.js';
import { namingForeignFormat } from '../formats/foreign-formats.js';
import { isUdfm } from '../formats/udfm.js';
import { faultsOfUdfm } from '../models/cell-aware/udfm-faults.js';
import { pinFinder } from '../models/faults/pin-names.js';
import type { FaultModel } from '../models/model.js';
import { describeModel, type ModelOptions, supports, takes } from '../models/table.js';
import { flipFlopFinder } from '../protocol/pattern/scan-plan.js';
import { parseReportedFaults, type ReportedFaults } from '../report/reader.js';
import { missionFaults } from '../safety/faults.js';
import { InputError, located } from '../support/errors.js';
import { plural, quote, quoteSome } from '../support/wording.js';
import { assemblyOf, type Circuit, modelOf } from './circuit.js';
import type { FaultOptions } from './options.js';
import { resolveOptions } from './resolve.js';

/** A fault of a list file. The other fields are for a report, or a list of TetraMAX or Tessent. */
export interface ListedFault {
  /** Our name for it. Absent if the netlist has no such pin. */
  readonly fault?: string;
  /** The pin or port, as the list names it. */
  readonly pin?: string;
  /** The tool's class, such as `UR` or `AU.TC`, and that in words. */
  readonly code?: string;
  readonly title?: string;
  /** What the class says of the fault. `open` means that the tool gave up. */
  readonly verdict?: ToolVerdict;
}

export interface FaultListOptions extends ModelOptions, Pick<FaultOptions, 'bridge' | 'onWarning'> {
  /** Whether the faults are upsets, such as `q /U`. */
  readonly upsets?: boolean;
  /** Errors and warnings quote it. */
  readonly file?: string;
}

/**
 * Parses a fault list: ours or Atalanta's, with one name a line, or one that TetraMAX or Tessent
 * wrote. A UDFM file gives its defects in every instance. Of our own CSV or JSON report it takes the undetected faults. Each name is checked here, so that a mistake has its line.
 * @throws InputError
 */
export function parseFaultList(
  circuit: Circuit,
  source: string | Uint8Array,
  options: FaultListOptions = {},
): ListedFault[] {
  const { bridge, file } = options;
  const settings = resolveOptions('faults', { ...describeModel(options), bridge });
  const model = modelOf(circuit, settings);
  const text = typeof source === 'string' ? source : decodeText(source, file);
  const reported = parseReportedFaults(text, file);
  if (options.upsets)
    return readUpsets(
      circuit,
      reported?.rows.filter(isOpen) ??
        parseFaultFile(text, file).map(({ name, line }) => ({ fault: name, line })),
      file,
    );
  if (reported) return readUndetected(model, settings.model, reported, file);
  if (isUdfm(text)) {
    if (!supports(settings.model, 'udfm'))
      throw new InputError('these are defects of cells. Give --model cell-aware.', { file });
    const isDelay = takes(settings.model, 'launch');
    return faultsOfUdfm(assemblyOf(circuit), isDelay, text, options).map((fault) => ({ fault }));
  }
  const commercial = parseCommercialList(text, file);
  if (!commercial) {
    const names = namingForeignFormat({ text, file }, () => readNames(model, text, file));
    return names.map((fault) => ({ fault }));
  }
  if (!supports(settings.model, 'pins'))
    throw new InputError('this list has stuck-at or transition faults. Change --model.', { file });
  return readPins(circuit, model, commercial, options);
}

/** Of a report of `safety`, the undecided faults are open. */
const isOpen = ({ status, safety = 'undecided' }: ReportedFaults['rows'][number]): boolean =>
  status !== 'detected' && safety === 'undecided';

function readUpsets(circuit: Circuit, rows: ReportedFaults['rows'], file?: string): ListedFault[] {
  const upsets = missionFaults(assemblyOf(circuit).forSequences('none'), 'upset');
  return rows.map(({ fault, line }) => ({
    fault: upsets.nameOf(upsets.parse(fault, { file, line })),
  }));
}

function readUndetected(
  model: FaultModel,
  modelName: string,
  { model: theirs = modelName, rows }: ReportedFaults,
  file?: string,
): ListedFault[] {
  if (theirs !== modelName)
    throw new InputError(`these are ${theirs} faults. Give --model ${theirs}.`, { file });
  const undetected = rows.filter(isOpen);
  if (undetected.length === 0)
    throw new InputError('this report leaves no fault undetected or undecided.', { file });
  return undetected.map(({ fault, status, reason, line }) => {
    faultsNamed(model, fault, { file, line });
    return status === 'untestable' || reason === 'redundant'
      ? { fault, verdict: 'untestable' }
      : { fault, title: 'not detected', verdict: 'open' };
  });
}

function readPins(
  circuit: Circuit,
  model: FaultModel,
  { tool, rows }: CommercialList,
  { file, onWarning }: FaultListOptions,
): ListedFault[] {
  const { kind } = model.partsOf(injection(0, 0));
  const own = rows.filter((row) => (row.kind ?? kind) === kind);
  if (own.length === 0 && rows.length > 0) {
    const [{ kind: other, line }] = rows;
    throw new InputError(`these are ${other} faults. Give --model ${other}.`, { file, line });
  }
  const find = pinFinder(assemblyOf(circuit));
  const listed = own.map(({ path, value, code }) => {
    const line = find(path);
    const [verdict, title] = FAULT_CODES[tool][code.slice(0, 2)];
    const fault = line === undefined ? undefined : model.nameOf(injection(line, value));
    return { ...(fault !== undefined && { fault }), pin: path, code, title, verdict };
  });
  // A few are to be expected, since the tools also list unconnected pins and those inside memories.
  const strangers = own.filter((_, at) => listed[at].fault === undefined);
  if (strangers.length === 0) return listed;
  const pins = quoteSome([...new Set(strangers.map(({ path }) => path))], 3);
  const cause = `${quote(circuit.name)} has no pin for ${plural(strangers.length, 'fault')}: ${pins}.`;
  const place = { file, line: strangers[0].line };
  if (2 * strangers.length > own.length)
    throw new InputError(`${cause} Is the list for another netlist?`, place);
  onWarning?.(located(`${cause} Those are not checked.`, place));
  return listed;
}

function readNames(model: FaultModel, text: string, file?: string): string[] {
  const isFault = (name: string): boolean => {
    try {
      return faultsNamed(model, name).length > 0;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  return parseFaultFile(text, file, isFault).map(({ name, line }) => {
    faultsNamed(model, name, { file, line });
    return name;
  });
}

/** The flip-flops in a file that has one a line, each by the name of its net. */
export function parseScanList(circuit: Circuit, source: Uint8Array, file: string): string[] {
  const { flipFlops } = circuit;
  const find = flipFlopFinder(assemblyOf(circuit));
  const text = decodeText(source, file);
  const lines = parseFaultFile(text, file, (name) => flipFlops.includes(name));
  if (lines.length > 0) return lines.map(({ name, line }) => flipFlops[find(name, { file, line })]);
  throw new InputError('there is no flip-flop here. Write one a line, or give --scan none.', {
    file,
  });
}
