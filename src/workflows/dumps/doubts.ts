// What may be amiss with a dump that has been played.
import { InputError, located } from '../../support/errors.js';
import { quote, quoteSome } from '../../support/wording.js';
import { type Hookup, NOT_DUMPED } from './hookup.js';
import type { RigInput, RigPin } from './rig.js';
import type { Stepper } from './stepper.js';

const BOTH_LEVELS = 0b11;

const namesOf = (pins: readonly RigPin[]): string => quoteSome(pins.map(({ names }) => names[0]));

/**
 * @internal Returns the warnings.
 * @throws InputError if the dump never clocks the design.
 */
export function doubtsOf(hookup: Hookup, stepper: Stepper, showsKnown: boolean): string[] {
  const { rig, file, reader, inputSlots, outputSlots, isStimulus, timeOf } = hookup;
  const inputs = (
    passes: (input: RigInput, levels: number, isDumped: boolean) => boolean,
  ): RigInput[] =>
    rig.inputs.filter((input, at) =>
      passes(input, stepper.seen[at] & BOTH_LEVELS, inputSlots[at] !== NOT_DUMPED),
    );
  const isPort = ({ box, held }: RigInput): boolean => box === undefined && held === undefined;
  const clocks = inputs((input) => input.isClock && isPort(input));
  const still = inputs((input, levels) => clocks.includes(input) && levels !== BOTH_LEVELS);
  const undriven = inputs(
    (input, levels) => isPort(input) && input.isRead && input.output === undefined && levels === 0,
  );
  const unanswered = inputs(
    ({ box, isRead }, _, isDumped) => box !== undefined && isRead && !isDumped,
  );
  if (clocks.length > 0 && still.length === clocks.length) {
    const how = still.every((clock) => undriven.includes(clock))
      ? 'is never driven'
      : 'never toggles';
    const remedy = 'Drive it in the testbench, and check that it is connected.';
    throw new InputError(`the clock ${namesOf(still)} ${how} in this dump. ${remedy}`, { file });
  }
  const unseen = rig.outputs.filter(
    ({ box }, at) =>
      box === undefined && outputSlots[at] === NOT_DUMPED && rig.player.sinks[at] >= 0,
  );
  const end = timeOf(reader.time);
  return [
    undriven.length > 0 && `these inputs are never driven, and stay X: ${namesOf(undriven)}.`,
    still.length > 0 && `these clocks never toggle: ${namesOf(still)}.`,
    stepper.racingBus !== undefined &&
      `a clock in ${quote(stepper.racingBus)} changes together with other bits of it, and neither order fits, so what they race for is X. Move those changes apart.`,
    hookup.awaitsEdge &&
      'it differs from the netlist before the first clock edge, since Verilator applies a reset only then. Outputs count from that edge on.',
    isStimulus && 'it has no outputs, so nothing is checked, and the simulated ones count.',
    !isStimulus &&
      unseen.length > 0 &&
      `these outputs are missing from it, and do not count: ${namesOf(unseen)}.`,
    unanswered.length > 0 &&
      `these outputs of black boxes are missing from it, and stay X: ${namesOf(unanswered)}.`,
    reader.ending === 'gap' && `it is graded only up to ${end}, where $dumpoff leaves a gap.`,
    reader.ending === 'open line' &&
      `its last line, at ${end}, has no end, so it may be cut short.`,
    stepper.usefulStrobes === 0 && `no output is both observed and known before it ends at ${end}.`,
    stepper.usefulStrobes > 0 &&
      !showsKnown &&
      'outputs that it knows are still X in the netlist at the end, and show no fault then. Reset the design in the testbench, or give --reset-state.',
  ].flatMap((message) => (message ? located(message, { file }) : []));
}
