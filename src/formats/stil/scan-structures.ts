import type { DeclaredChain } from '../../protocol/declared/declaration.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { StilTokens } from './lexer.js';

/** The procedures say which enables and clocks a shift has. */
const HARMLESS = [
  'ScanEnable',
  'ScanMasterClock',
  'ScanSlaveClock',
  'ScanOutLength',
  'ScanCellType',
];

/** Reads a `ScanStructures` block, from after its keyword. */
export function readScanStructures(tokens: StilTokens): DeclaredChain<string>[] {
  const chains: DeclaredChain<string>[] = [];
  tokens.domain();
  tokens.block(() =>
    tokens.statement({ ScanChain: () => chains.push(readChain(tokens)) }, ['ScanChainGroups']),
  );
  return chains;
}

function readChain(tokens: StilTokens): DeclaredChain<string> {
  const { place } = tokens;
  const name = tokens.name();
  const chain: { input?: string; output?: string; length?: number; inverted?: boolean } = {};
  const cells: string[] = [];
  const number = (): number => {
    if (!/^\d+$/.test(tokens.token)) tokens.unexpected('a number');
    return Number(tokens.take());
  };
  const handlers = {
    ScanIn: () => (chain.input = tokens.name()),
    ScanOut: () => (chain.output = tokens.name()),
    ScanLength: () => (chain.length = number()),
    ScanInversion: () => (chain.inverted = number() > 0),
    ScanCells: () => {
      if (tokens.token === '{') tokens.skipStatement();
      else while (!tokens.accept(';')) if (!tokens.accept('!')) cells.push(tokens.name());
    },
  };
  tokens.block(() => tokens.statement(handlers, HARMLESS));
  const { input, output } = chain;
  if (input !== undefined && output !== undefined) return { ...chain, input, output, cells, place };
  throw new InputError(
    `the chain ${quote(name)} has no ${input === undefined ? 'ScanIn' : 'ScanOut'}, as with scan compression, which faultproof cannot test through yet. Give the procedure file of the mode without compression.`,
    place,
  );
}
