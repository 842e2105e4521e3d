// A testbench must pass on the good design under any skew, and fail with each detected fault.
import { describe, expect, it } from 'vitest';
import { insertScan } from '../../src/index.js';
import { isFull, some } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import { PARTIAL, SCANNED, top, UNSCANNED } from './designs.js';
import { design, onTester, reread } from './kit.js';

const seeds = (count) => [...Array(isFull ? count : 1).keys()];

/**
 * Only skew shows a lock-up latch that is stuck open, and a stuck clock behind a multiplexer races
 * with its select. The others change a shift only for some levels of the inputs or of the state.
 */
const UNSETTLED = /^((scan_lockup|l)\/GN \/0|clk \/1|(scan_or\w*\/B|scan_enable|f\d\/SE) \/0)$/;

/** Near a bit outside the chains, any fault may be left open, since a shift may set that bit. */
async function expectTrustworthy(circuit, options, hasBitsOutside = false) {
  const { set, detected, fails } = await onTester(circuit, options);
  const aborted = set.faults.filter(({ status }) => status === 'aborted');
  if (!options?.scan) {
    expect(aborted.filter(({ reason }) => reason !== 'shift')).toEqual([]);
    const others = aborted.map(({ fault }) => fault).filter((fault) => !UNSETTLED.test(fault));
    if (!hasBitsOutside) expect(others).toEqual([]);
  }
  expect(detected.length).toBeGreaterThan(0);
  expect(seeds(12).find((seed) => fails(seed))).toBeUndefined();
  if (options?.launch) return;
  const escapes = (fault, at) => seeds(2).some((seed) => !fails(2 * at + seed, fault));
  expect(some(detected, 3).filter(escapes)).toEqual([]);
}

const AT_SPEED = { model: 'transition', launch: 'loc', holdInputs: true, skew: 4 };

describe.runIf(hasTool('iverilog'))('in Icarus', () => {
  describe.each(some(Object.entries(UNSCANNED), 3))('%s', (name, source) => {
    const scanned = (options) => reread(insertScan(design(source), options));
    it('is tested after dft scan', () => expectTrustworthy(scanned(), undefined, true));
    it('is tested after dft scan --fix', () =>
      expectTrustworthy(scanned({ fix: true }), undefined, name.includes('latch')));
    it('is tested at speed', () => expectTrustworthy(scanned({ fix: true }), AT_SPEED));
  });

  describe.each(some(Object.entries(SCANNED), 2))('%s', (_, source) => {
    it('is tested', () => expectTrustworthy(design(source)));
    it('is tested with the scan enable held', () =>
      expectTrustworthy(design(source, { constrain: { se: 0 } })));
    it('is tested at speed', () => expectTrustworthy(design(source), AT_SPEED));
  });

  it('tests a design under partial scan', () =>
    expectTrustworthy(design(PARTIAL), { scan: ['f'] }));

  it.each(['a handshake between clocks', 'a reset behind a stopped clock', 'both edges'])(
    'tests %s without scan',
    (name) => expectTrustworthy(design(UNSCANNED[name]), { scan: 'none' }),
  );

  it('does not credit the chain test for a cell that takes its bit from an earlier edge', async () => {
    // With `b2/SE /0`, b2 takes what a2 has just taken, which in the chain test is the right bit.
    const source = top(
      'clk, se, s1, s2, a -> y, z',
      `
  SFF a1(.D(a), .CK(clk), .SI(s1), .SE(se), .Q(p)), a2(.D(a), .CK(clk), .SI(p), .SE(se), .Q(y));
  INV i(.A(clk), .Y(c));
  SFF b1(.D(a), .CK(c), .SI(s2), .SE(se), .Q(q)), b2(.D(y), .CK(c), .SI(q), .SE(se), .Q(z));`,
    );
    const { detected, fails } = await onTester(design(source), { faults: ['b2/SE /0'] });
    expect(detected.filter((fault) => !fails(0, fault))).toEqual([]);
  });

  it('has skew that would break a crossing', async () => {
    // To the tool this is one clock, and so it takes no care.
    const source = SCANNED['a crossing without a latch'].replace('A(bus)', 'A(core)');
    const { fails } = await onTester(design(source));
    expect([...Array(12).keys()].some((seed) => fails(seed))).toBe(true);
  });
});
