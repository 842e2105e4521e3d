// The scan graph and the argument about shifting are short cuts. The machine plays the whole test.
import { expect, it } from 'vitest';
import { X } from '../../src/circuit/vector.js';
import { formatCircuit, generateTests, insertScan } from '../../src/index.js';
import { pinOf, valueOf } from '../../src/machine/waveform.js';
import { shiftFaultsOf } from '../../src/models/faults/shifting.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { findFailures } from '../../src/protocol/shifting/failures.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { Deadline } from '../../src/support/deadline.js';
import { unlessRefused } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { runs, SEED } from '../helpers/effort.js';
import { circuitOf, randomDesign, verilogOf } from '../helpers/random-cells.js';

function apply(lanes, { changes }, onDetection = () => undefined) {
  for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
  lanes.step(onDetection);
}

/** The labels of the compares that the fault-free machine does not give, from an unknown state. */
function wrongResponses(machine, frames) {
  const lanes = new LaneMachine(machine, 0);
  lanes.load(machine.initial, [], false);
  return frames.flatMap((frame) => {
    apply(lanes, frame);
    const response = lanes.response();
    const wrong = frame.compares.filter((one) => response[pinOf(one)] !== valueOf(one));
    return wrong.map((one) => `pattern ${frame.label} gives ${'01x'[response[pinOf(one)]]}`);
  });
}

/**
 * By fault: the first pattern that shows it, or 0 for the chain test, and whether a race has made a
 * compared bit X before. `powerUp` has a value for each stored bit.
 */
function failuresOf(machine, [first, ...later], faults, powerUp) {
  const lanes = new LaneMachine(machine, faults.length);
  // An input that comes from X may wipe out that state. So the inputs start as the test leaves them.
  lanes.load(machine.initial, [], false);
  for (const frame of [first, ...later]) apply(lanes, frame);
  const state = lanes.goodState();
  state.set(powerUp);
  const known = first.changes.filter((change) => valueOf(change) !== X);
  const frames = [{ ...first, changes: known }, ...later];
  const faulty = faults.map((fault) => ({ fault, differences: [] }));
  lanes.load(state, faulty, false);
  const failures = new Map();
  for (const frame of frames)
    apply(lanes, frame, (group, lane) => failures.set(128 * group + lane, frame.label));
  const outcomes = [];
  lanes.forEachFault(faults.length, (at, { isPotential }) => {
    outcomes[at] = { label: failures.get(at), races: isPotential };
  });
  return outcomes;
}

it.each([
  ['tidy designs', true],
  ['designs with races', false],
])('gives the responses and the verdicts of %s', { timeout: 600_000 }, async (_, isTidy) => {
  const problems = [];
  let [captured, shifted, excerpted] = [0, 0, 0];
  for (let nth = 0; nth < runs(80); nth++) {
    const random = new Random(SEED, nth, Number(isTidy));
    const options = { fix: nth % 2 === 0, chains: 1 + Number(nth % 3 === 0) };
    const design = circuitOf(verilogOf(randomDesign(random, { isTidy })));
    // Too few flip-flops may be in reach of a chain.
    const scanned = unlessRefused(() => insertScan(design, options));
    if (!scanned) continue;
    const circuit = circuitOf(formatCircuit(scanned, { format: 'v' }));
    const { patterns, faults } = await generateTests(circuit, { collapse: 'none', jobs: 1 });
    const { scanChip, exposed, disturbing, disturbance } = shiftFaultsOf(assemblyOf(circuit));
    const test = scanChip.playable(patterns);
    const { machine, whole } = test;
    const frames = [...whole()];
    const own = wrongResponses(machine, frames).slice(0, 1);

    const [inGraph, onChip] = [assemblyOf(circuit), scanChip.chip].map(
      ({ design }) => new FaultNames(design),
    );
    const injections = faults.map(({ fault }) => onChip.parse(fault));
    const [failures, sure] = [() => random.below(2), () => X].map((bit) =>
      failuresOf(machine, frames, injections, scanChip.chip.bits.map(bit)),
    );
    faults.forEach(({ fault, status, reason, pattern = 0 }, at) => {
      const { label, races } = failures[at];
      const injection = inGraph.parse(fault);
      if (status === 'untestable' && sure[at].label !== undefined)
        own.push(`${fault} is not ${reason}`);
      // After a race in a shift the machine knows too little to confirm or refute a detection.
      if (status !== 'detected' || (races && disturbing().has(injection))) return;
      if (exposed().has(injection)) shifted++;
      else captured++;
      if (!(label <= pattern)) own.push(`${fault} escapes pattern ${pattern}`);
    });

    // A large chip gets excerpts of the test. Here every fault gets them, and no whole pattern.
    const suspects = injections.map((fault) => ({ fault }));
    const onlyExcerpts = { ...test, patterns: 0, bypassed: undefined };
    const shown = await findFailures(
      onlyExcerpts,
      suspects,
      scanChip,
      disturbance(),
      new Deadline(),
      0,
    );
    injections.forEach((injection, at) => {
      if (!shown.has(injection) || failures[at].races) return;
      excerpted++;
      if (!(failures[at].label <= shown.get(injection)))
        own.push(`${faults[at].fault} escapes the excerpt of ${shown.get(injection)}`);
    });
    problems.push(...own.map((problem) => `design ${nth}: ${problem}`));
  }
  expect(problems).toEqual([]);
  expect(Math.min(captured, shifted, excerpted)).toBeGreaterThan(100);
});
