import {
  isTessentPatternFile,
  parseTessentPatterns,
} from '../formats/commercial/tessent-patterns.js';
import { isStil, parseStil } from '../formats/stil/reader.js';
import { type ModelOptions, takes } from '../models/table.js';
import type { Columns, Pattern } from '../protocol/pattern/pattern.js';
import type { Protocol } from '../protocol/tester/protocol.js';
import { type ScanOptions, ScanPlan } from '../protocol/pattern/scan-plan.js';
import { splitAtModeChange } from '../protocol/tester/program-parts.js';
import { pinsOf } from '../protocol/tester/program.js';
import { TesterFile } from '../protocol/tester/tester-file.js';
import { type Tester, testerOf } from '../protocol/tester/tester.js';
import { InputError } from '../support/errors.js';
import { launcher } from '../timing/pairs.js';
import { assemblyOf, type Circuit, circuitOfAssembly, designOf } from './circuit.js';
import { isSequential, type WarningOptions } from './options.js';
import { resolveOptions } from './resolve.js';

export type TesterOptions = ModelOptions & ScanOptions & WarningOptions & Pick<Protocol, 'atSpeed'>;

/** @internal How patterns are applied to a circuit, and so how their files are laid out. */
export interface Application {
  readonly circuit: Circuit;
  readonly columns: Columns;
  readonly protocol: Protocol;
  /** For the head of a `.test` file. */
  readonly remark?: string;
}

/** @internal @throws InputError */
export function applicationOf(
  circuit: Circuit,
  { atSpeed, ...options }: TesterOptions,
): Application {
  const { model, launch } = resolveOptions('patterns', options);
  if (takes(model, 'launch')) {
    const protocol = { launch, atSpeed, inputDelay: options.inputDelay };
    return { circuit, columns: circuit, protocol };
  }
  if (atSpeed !== undefined)
    throw new InputError('--at-speed needs a delay model, such as --model transition.');
  if (!isSequential(options)) return { circuit, columns: circuit, protocol: {} };

  const plan = new ScanPlan(assemblyOf(circuit), options);
  const { resetState } = plan.options;
  const start = resetState === undefined ? 'an unknown state' : `the reset state ${resetState}`;
  return {
    circuit: circuitOfAssembly(plan.assembly),
    columns: plan.names,
    protocol: { scanned: plan.names.flipFlops },
    remark: `One sequence from ${start}, with a row for each clock cycle`,
  };
}

/** @internal The `remark` at the head of a sequence's `.test` file. */
export const remarkIn = (text: string): string | undefined =>
  /^\* (One sequence from .*clock cycle)/m.exec(text)?.[1];

/** @internal Reads STIL or Tessent's ASCII, and gives nothing for any other text. */
export function readTesterFile(
  { circuit, protocol }: Application,
  text: string,
  file?: string,
): { testerFile?: TesterFile; compressedFile?: TesterFile } | undefined {
  const isInStil = isStil(text);
  if (!isInStil && !isTessentPatternFile(text)) return undefined;
  const assembly = assemblyOf(circuit);
  const pins = pinsOf(assembly);
  let tester: Tester | InputError;
  try {
    tester = testerOf(assembly, protocol);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    tester = error;
  }
  const program = isInStil
    ? parseStil(pins, text, file)
    : parseTessentPatterns(pins, tester instanceof InputError ? undefined : tester, text, file);
  const mode = protocol.scanned ? undefined : assembly.compressedMode?.();
  const parts = mode && splitAtModeChange(program, pins.inputs.indexOf(mode.wire), mode.offLevel);
  if (parts && !(tester instanceof InputError)) {
    const compressedFile = new TesterFile(parts[0], pins, testerOf(mode.assembly, protocol));
    const testerFile = parts[1] && new TesterFile(parts[1], pins, tester);
    const fits = (part?: TesterFile): boolean => !part?.misfit && !part?.isWhole;
    if (fits(compressedFile) && fits(testerFile) && compressedFile.patterns.length > 0)
      return { testerFile, compressedFile };
  }
  return { testerFile: new TesterFile(program, pins, tester) };
}

/** @internal Other tools' files leave out the state that each launch brings about. */
export function withLaunchedStates(
  { circuit, protocol }: Application,
  patterns: Pattern[],
): Pattern[] {
  if (!protocol.launch || circuit.flipFlops.length === 0 || circuit.scanBits) return patterns;
  const launch = launcher(designOf(circuit));
  return patterns.map((pattern) => ({
    ...pattern,
    stimulus: pattern.stimulus.slice(0, circuit.inputs.length) + launch(pattern.first as string),
  }));
}
