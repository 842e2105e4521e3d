import { emptyCube, formatVector, type Vector, X } from '../../circuit/vector.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { LANES } from '../../simulation/lanes.js';
import { ColumnMap } from '../pattern/columns.js';
import type { Pattern, Test } from '../pattern/pattern.js';
import { flipValueIf } from '../tester/chain-contents.js';
import type { Tester } from '../tester/tester.js';
import type { ScanChip } from './scan-chip.js';

/**
 * Gives each pattern the response that the fault-free machine shows at its pins. Each is played from
 * an unknown state with its load and unload, so that it holds wherever it stands in a test.
 * @throws InputError for one that does not keep to the test mode.
 */
export function answer(scanChip: ScanChip, patterns: readonly Pattern[]): Test[] {
  const tester = scanChip.tester as Tester;
  const { machine, sinks } = scanChip.leanPlayer;
  const columns = new ColumnMap(scanChip.assembly.design);
  const everyBit = '0'.repeat(tester.outputs.length + tester.flipFlops.length);
  const lanes = new LaneMachine(machine, 0);
  const answered: Test[] = [];
  for (let first = 0; first < patterns.length; first += LANES) {
    const block = patterns.slice(first, first + LANES);
    const frames = block.map((pattern) => {
      for (const inputs of pattern.laterInputs ?? [])
        columns.freeBits(inputs, 'a capture of several cycles');
      // The next load is not known yet.
      const unknown = { stimulus: 'x'.repeat(pattern.stimulus.length), response: everyBit };
      const test = scanChip.playable([{ ...pattern, response: everyBit }, unknown]);
      return (test.bypassed?.test ?? test).framesOf(0);
    });
    const compared = block.map((): Vector[] => []);
    lanes.load(machine.initial, [], false);
    lanes.setVector(emptyCube(machine.inputs.length));
    for (let at = 0; frames.some(({ length }) => at < length); at++) {
      frames.forEach((ofLane, lane) => {
        for (const change of ofLane[at]?.changes ?? [])
          lanes.setLaneInput(lane, pinOf(change), valueOf(change));
      });
      lanes.step(() => {});
      frames.forEach((ofLane, lane) => {
        if (ofLane[at]?.compares.length) compared[lane].push(lanes.response(lane));
      });
    }
    block.forEach((pattern, lane) =>
      answered.push({ ...pattern, response: responseOf(tester, pattern, sinks, compared[lane]) }),
    );
  }
  return answered;
}

/** The machine's outputs are given for the last capture cycle, and then for each shift. */
function responseOf(
  { outputs, flipFlops, chains, twoWay }: Tester,
  { stimulus, laterInputs }: Pattern,
  sinks: readonly number[],
  [captured, ...shifted]: readonly Vector[],
): string {
  const response = emptyCube(outputs.length + flipFlops.length);
  outputs.forEach((_, output) => (response[output] = captured[sinks[output]] ?? X));
  // A tester cannot compare a pin while it drives it.
  for (const [input, output] of twoWay)
    if ((laterInputs?.at(-1) ?? stimulus)[input] !== 'x') response[output] = X;
  for (const { cells, output, inverted } of chains)
    cells.forEach((cell, place) => {
      const seen = shifted[cells.length - 1 - place][sinks[output]];
      response[outputs.length + cell.flipFlop] = flipValueIf(cell.inverted !== inverted, seen);
    });
  return formatVector(response);
}
