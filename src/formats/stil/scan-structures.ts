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

/** With compression, a scan pin and an internal chain are each declared as a chain of its own. */
export type ScanStructure = Partial<DeclaredChain<string>> & Pick<DeclaredChain<string>, 'place'>;

/** Reads a `ScanStructures` block, from after its keyword. */
export function readScanStructures(tokens: StilTokens): ScanStructure[] {
  const chains: ScanStructure[] = [];
  tokens.domain();
  tokens.block(() =>
    tokens.statement({ ScanChain: () => chains.push(readChain(tokens)) }, ['ScanChainGroups']),
  );
  return chains;
}

function readChain(tokens: StilTokens): ScanStructure {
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
  const { input, output, length } = chain;
  if (length && (input === undefined) !== (output === undefined))
    throw new InputError(
      `the chain ${quote(name)} has cells, but no ${input === undefined ? 'ScanIn' : 'ScanOut'}. Give it both pins, or neither if it lies behind a decompressor.`,
      place,
    );
  return { ...chain, cells, place };
}
