import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { DumpOptions, DumpSummary } from '../api/grading.js';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/files.node.js';
import { plural, quote } from '../support/wording.js';
import { type Arguments, DUMP_FLAGS, spell } from './flags.js';
import { complain } from './terminal.js';

const DUMP_NAME = /\.(e?vcd|dump|fst|fsdb|lxt2?|vpd|ghw)(\.gz)?$/i;

/** By its name, or by how it begins. A pipe cannot be looked into. */
export function isDump(file: string): boolean {
  if (DUMP_NAME.test(file)) return true;
  try {
    if (!statSync(file).isFile()) return false;
    const [descriptor, start] = [openSync(file, 'r'), Buffer.alloc(64)];
    readSync(descriptor, start);
    closeSync(descriptor);
    return /^\s*\$(date|version|timescale|comment|scope)\s/.test(start.toString('latin1'));
  } catch (error) {
    throw fileError('read', file, error);
  }
}

/** The dumps at the end of the operands, and the arguments without them. Nothing for patterns. */
export function splitDumps(args: Arguments): { dumps: string[]; args: Arguments } | undefined {
  const files = [...(args.more ?? []), args.patterns];
  const flag = DUMP_FLAGS.find((name) => args[name] !== undefined);
  const first = files.findIndex(isDump);
  if (first >= 0)
    return { dumps: files.slice(first), args: { ...args, more: files.slice(0, first) } };
  if (flag === undefined) return undefined;
  if (!statSync(args.patterns).isFile()) return { dumps: [args.patterns], args };
  throw new InputError(`--${spell(flag)} is for a VCD, and this is none.`, { file: args.patterns });
}

export function dumpOptionsOf({
  scope,
  observe,
  observeFrom,
  clock,
  resetState,
}: Arguments): DumpOptions {
  return { scope, observe, observeFrom, clock, resetState };
}

export function complainOfDumps(dumps: readonly DumpSummary[] = []): void {
  for (const { file, disagreement } of dumps) {
    if (!disagreement) continue;
    const { at, time, port, dumped, others } = disagreement;
    const more = others > 0 ? ` (and ${plural(others, 'more bit')})` : '';
    complain(
      `${file}: just before ${at}${at.startsWith('#') ? '' : ` (#${time})`}, output ${quote(port)} is ${dumped} in the dump, but ${1 - dumped} in the netlist${more}.`,
    );
  }
}
