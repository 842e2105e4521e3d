import type { CellNetlist, Instance } from '../design/cell-netlist.js';
import { isBlackBox } from '../design/cell.js';
import { withClock } from '../design/editor.js';
import { insertChains } from '../dft/scan/chains.js';
import { flipFlopsNamed } from '../dft/scan/excluded.js';
import { insertLssd } from '../dft/scan/lssd.js';
import { isModeInput, resolveSharings, sharePorts } from '../dft/scan/shared-ports.js';
import { guardShift } from '../dft/scan/shift-guards.js';
import { bypassBlackBoxes } from '../dft/test-mode/black-boxes.js';
import { insertTestMode, type TestModeLogic } from '../dft/test-mode/insert.js';
import type { Assembly } from '../protocol/assemble.js';
import type { CellProtocol } from '../protocol/recognise/cell-protocol.js';
import { isScanCell } from '../protocol/recognise/enables.js';
import type { Setup } from '../protocol/recognise/setup.js';
import { InputError } from '../support/errors.js';
import { plural, quote } from '../support/wording.js';
import { assemblyOf, type Circuit, circuitOfAssembly } from './circuit.js';

export interface ScanInsertionOptions {
  /** How many chains to make. Default 1. */
  readonly chains?: number;
  /**
   * Put this many internal chains behind each scan input, between an XOR decompressor and an XOR
   * compactor. The new input `scan_bypass` joins them into plain chains while it is 1. Default 1,
   * which is no compression.
   */
  readonly compress?: number;
  /** Makes more chains if one would have more flip-flops than this. */
  readonly maxLength?: number;
  /** By port that would be added: the design's own to put it on, such as `{ scan_in: 'data[0]' }`. */
  readonly ports?: Readonly<Record<string, string>>;
  /** The flip-flops and modules to keep out of the chains, by name, slice or wildcard. */
  readonly exclude?: readonly string[];
  /** Also add the input `test_mode`, and the logic that makes every flip-flop scannable at 1. */
  readonly fix?: boolean;
  /** With `fix`: inputs of black boxes to hold in test mode, such as `{ 'ram/web0': 1 }`. */
  readonly hold?: Readonly<Record<string, 0 | 1 | string>>;
  /**
   * `mux-d` (the default) gives each flip-flop a multiplexer. `lssd` replaces it with two latches,
   * and adds the inputs `shift_clock` and `slave_clock` in place of `scan_enable`.
   */
  readonly style?: 'mux-d' | 'lssd';
  readonly onInserted?: (insertion: ScanInsertion) => void;
}

export interface ScanInsertion {
  readonly addedPorts: readonly string[];
  /** By port that was not added: the design's own that does its job. */
  readonly sharedPorts: Readonly<Record<string, string>>;
  /** The inputs that switch the test logic on. */
  readonly modeInputs: readonly string[];
  /** What `fix` added. */
  readonly testMode?: TestModeLogic;
}

/**
 * Adds mux-D scan chains, and the ports `scan_enable`, `scan_in` and `scan_out`. It uses the scan
 * flip-flops of the libraries that the circuit was read with, or else their multiplexers.
 * The result is proved to work as before while the new inputs are 0.
 * @throws InputError
 */
export function insertScan(circuit: Circuit, options: ScanInsertionOptions = {}): Circuit {
  const {
    compress = 1,
    maxLength = Infinity,
    fix = false,
    style = 'mux-d',
    ports = {},
    hold = {},
    exclude = [],
  } = options;
  if (style !== 'mux-d' && style !== 'lssd')
    throw new InputError(`style takes 'mux-d' or 'lssd', not ${quote(String(style))}.`);
  const isLssd = style === 'lssd';
  if (isLssd && fix)
    throw new InputError('--fix is for mux-D scan. Leave it out, or leave out --style.');
  if (isLssd && compress !== 1)
    throw new InputError('--compress is for mux-D scan. Leave it out, or leave out --style.');
  if (isLssd && exclude.length > 0)
    throw new InputError('--exclude is for mux-D scan. Leave it out, or leave out --style.');
  if (!(maxLength >= 1)) throw new InputError(`maxLength takes 1 or more, not ${maxLength}.`);
  if (!fix && Object.keys(hold).length > 0)
    throw new InputError('--hold acts in the test mode. Add --fix, or leave it out.');
  const given = assemblyOf(circuit);
  const library = given.libraryCells();
  const assemble = (cellNetlist: CellNetlist): Assembly => given.withCells(cellNetlist, true);
  const protocolOf = ({ protocol }: Assembly): CellProtocol => protocol as CellProtocol;
  const hasBoxes = fix && given.cellNetlist().instances.some(({ cell }) => isBlackBox(cell));
  const clocked =
    library.length > 0 || isLssd || hasBoxes ? withClock(given.cellNetlist()) : given.cellNetlist();
  let assembly = given.protocol && clocked === given.cellNetlist() ? given : assemble(clocked);
  if (hasChains(protocolOf(assembly).setup))
    throw new InputError('this circuit has scan chains already. Run atpg on it as it is.');
  const excludedNow = (): Set<Instance> => flipFlopsNamed(assembly.cellNetlist(), exclude);
  let fixed = fix ? insertTestMode(protocolOf(assembly).setup, library, excludedNow()) : undefined;
  if (fixed) assembly = assemble(fixed.cellNetlist);
  if (fix) {
    fixed = bypassBlackBoxes(protocolOf(assembly), library, {
      fixed,
      hold,
      excluded: excludedNow(),
    });
    if (fixed && fixed.cellNetlist !== assembly.cellNetlist())
      assembly = assemble(fixed.cellNetlist);
  }

  const { mode } = protocolOf(assembly);
  const excluded = excludedNow();
  const cellCount = [...mode.scanned.keys()].filter((one) => !excluded.has(one)).length;
  if (cellCount === 0 && mode.scanned.size > 0)
    throw new InputError('--exclude leaves no flip-flop for a chain. Exclude fewer.');
  const fewest = Math.ceil(cellCount / Math.floor(maxLength));
  const { chains = Math.max(1, fewest) } = options;
  if (chains >= 1 && chains < fewest)
    throw new InputError(
      `${plural(cellCount, 'flip-flop')} need ${fewest} chains of at most ${maxLength}. Ask for that many, or leave out --chains.`,
    );
  if (isLssd) {
    checkChainCount(chains, mode.scanned.size + mode.unscanned.size, false);
    assembly = assemble(insertLssd(protocolOf(assembly), library, chains));
    const flaw = protocolOf(assembly).lssdFlaw;
    if (flaw)
      throw new InputError(
        `this design cannot be made LSSD. ${flaw.cause} Insert mux-D scan instead.`,
      );
  } else if (mode.scanned.size > 0 || !fixed) {
    checkChainCount(chains, cellCount, mode.unscanned.size > 0 && !fix);
    checkCompression(compress, Math.floor(cellCount / chains));
    const plan = { chainCount: chains, compress, trees: fixed?.trees, excluded };
    const { cellNetlist, enable } = insertChains(protocolOf(assembly), library, plan);
    assembly = assemble(cellNetlist);
    const guarded = guardShift(protocolOf(assembly).setup, enable, library);
    if (guarded) assembly = assemble(guarded);
  }
  const shifts = (one: Assembly): boolean =>
    one.scan().outside.length === 0 && protocolOf(one).mode.scanned.size >= cellCount;
  if (!shifts(assembly)) {
    if (fix || isLssd || mode.unscanned.size === 0)
      throw new Error('the inserted chains do not shift');
    throw new InputError(
      'the chains would not shift, since the clocks and resets that no input controls get in their way. With --fix, inputs take those over.',
    );
  }
  const added = assembly.cellNetlist().ports.slice(given.cellNetlist().ports.length);
  const sharings = resolveSharings(given.cellNetlist(), assembly.cellNetlist(), ports);
  if (sharings.length > 0) {
    assembly = assemble(sharePorts(given.cellNetlist(), protocolOf(assembly), sharings, library));
    if (!shifts(assembly))
      throw new InputError('the chains would not shift on those ports. Choose others for --port.');
  }
  const hosts = new Map(sharings.map(({ role, host }) => [role.name, host.name]));
  options.onInserted?.({
    addedPorts: added.map(({ name }) => name).filter((name) => !hosts.has(name)),
    sharedPorts: Object.fromEntries(hosts),
    modeInputs: added
      .filter(({ name, direction }) => direction === 'input' && isModeInput(name))
      .map(({ name }) => hosts.get(name) ?? name),
    testMode: fixed?.logic,
  });
  return circuitOfAssembly(assembly);
}

function checkChainCount(chains: number, flipFlops: number, wouldFixHelp: boolean): void {
  if (flipFlops === 0) {
    const remedy = wouldFixHelp ? ' With --fix, inputs take over their clocks and resets.' : '';
    throw new InputError(`there is no flip-flop that a chain could reach.${remedy}`);
  }
  if (!Number.isInteger(chains) || chains < 1 || chains > flipFlops)
    throw new InputError(
      `${plural(flipFlops, 'flip-flop')} cannot make ${chains} chains. Ask for 1 to ${flipFlops}.`,
    );
}

function checkCompression(compress: number, shortestChain: number): void {
  if (Number.isInteger(compress) && compress >= 1 && compress <= shortestChain) return;
  throw new InputError(
    `a chain of ${plural(shortestChain, 'flip-flop')} cannot be compressed by ${compress}. Ask for 1 to ${shortestChain}.`,
  );
}

/** A plain flip-flop between a multiplexer and an output shifts, but is not meant to. */
const hasChains = ({ hasScan, shift, structure }: Setup): boolean =>
  hasScan &&
  (structure.lssd !== undefined ||
    shift.chains.some(
      ({ cells }) =>
        cells.length > 1 || isScanCell(structure.flipFlops[cells[0].flipFlop].instance),
    ));
