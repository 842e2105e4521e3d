import { listedOnly, poseSingleFaults } from '../atpg/flow/problem.js';
import { withClock } from '../design/editor.js';
import { decodeText } from '../formats/decode.js';
import { parseFailureLog } from '../formats/pins/failure-log.js';
import { PinTable } from '../formats/pins/reader.js';
import { FaultNames } from '../models/faults/stuck-at.js';
import { assembleCells } from '../protocol/assemble.js';
import { pinsOf } from '../protocol/tester/program.js';
import { assemblyOf, type Circuit, modelOf } from './circuit.js';
import type { DiagnoseOptions, Diagnosis } from './diagnose.js';
import { playerFor } from './grade-on-machine.js';
import { requireSupport, startWork } from './resolve.js';

/**
 * Ranks the stuck-at faults by how well they explain the failure log of a player, which applied
 * that table of pin values. Errors quote `file` for the log, and `tableFile`.
 * @throws InputError
 */
export async function diagnoseLog(
  circuit: Circuit,
  pinTable: string | Uint8Array,
  failureLog: string | Uint8Array,
  { tableFile, ...options }: DiagnoseOptions & { readonly tableFile?: string } = {},
): Promise<Diagnosis> {
  const { settings, inputs, deadline } = startWork('diagnose', options);
  requireSupport(settings, 'sequences', 'the diagnosis of a failure log');
  const { file, onProgress, onWarning } = options;
  const assembly = assemblyOf(circuit);
  const cells = withClock(assembly.cellNetlist());
  const clocked =
    cells === assembly.cellNetlist()
      ? assembly
      : assembleCells(cells, assembly.restrictions, assembly.libraryCells);
  const table = new PinTable(pinsOf(clocked), textOf(pinTable, tableFile), tableFile);
  const player = playerFor(assembly);
  const masked = [...player.sinks.keys()].filter((output) => player.sinks[output] < 0);
  const log = parseFailureLog(table, textOf(failureLog, file), masked, file);
  const { failures } = log;

  const failed = new Set(Array.from(failures.keys(), (cycle) => table.patternAt(cycle)));
  const failsChainTest = failed.delete(0);
  const failingBits = [...failures.values()].reduce((sum, { size }) => sum + size, 0);
  const patterns = table.patternsUntil(log.cycles);
  const findings = {
    circuit: circuit.name,
    ...{ patterns, failingPatterns: failed.size, failingBits },
    ...(failsChainTest && { failsChainTest }),
    wrongResponses: [],
  };
  if (failingBits === 0) return { ...findings, verdict: 'passes', candidates: [] };

  const model = modelOf(circuit, settings);
  const faults = listedOnly(poseSingleFaults(model, 'none', inputs.faults).list);
  const names = Array.from(faults, (fault) => model.nameOf(fault));
  const onChip = new FaultNames(player.chip.design);
  const { rankByLog } = await import('../diagnosis/logged.js');
  const onCycle = (cycle: number): void =>
    onProgress?.({ patterns: table.patternsUntil(cycle), total: patterns });
  const { classes, isCutShort } = await rankByLog(
    { player, table, log, failingBits, jobs: settings.jobs, deadline, onCycle },
    names.map((name) => onChip.parse(name)),
  );
  if (isCutShort)
    onWarning?.(
      'this test is long, so only the faults that fail first where the part does are ranked. Name others with --faults.',
    );
  return {
    ...findings,
    verdict: classes[0]?.match === 100 ? 'exact' : 'inexact',
    candidates: classes
      .slice(0, settings.candidates)
      .map(({ targets, ...fit }) => ({ faults: targets.map((at) => names[at]), ...fit })),
  };
}

const textOf = (source: string | Uint8Array, file?: string): string =>
  typeof source === 'string' ? source : decodeText(source, file);
