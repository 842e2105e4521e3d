import type { Wire } from '../../../design/module.js';
import { NO_LINK, traceChains } from '../scan-chains.js';
import type { Controls } from '../controls.js';
import { type EnableLimits, type Shift, shiftControls } from '../shift.js';
import type { Node } from '../structure.js';
import type { Lssd } from './style.js';

/** The chains run through the masters' shift ports. All shift clocks can pulse together. */
export function traceLssdShift(
  { shiftClocks }: Lssd,
  capture: Controls,
  outputs: readonly (Wire | undefined)[],
  { declared, barred = [] }: EnableLimits,
): Shift {
  const { structure } = capture;
  const { inputs, flipFlops } = structure;
  const links = flipFlops.map(({ shiftData }) => shiftData as Node);
  const scan = traceChains({
    declared,
    gates: structure,
    inputs: inputs as readonly Node[],
    states: flipFlops.map(({ state }) => state),
    controlled: flipFlops.map(({ resets }, at) => [links[at], ...resets]),
    mayEnable: (input) => !capture.resets.has(inputs[input]) && !barred.includes(inputs[input]),
    linksUnder(enables) {
      const controls = shiftControls(capture, enables);
      const { copies } = controls;
      return {
        flipFlops: flipFlops.map((flipFlop, at) =>
          controls.areResetsControlled(flipFlop) ? copies[links[at]] : NO_LINK,
        ),
        outputs: outputs.map((wire) => (wire === undefined ? NO_LINK : copies[wire])),
      };
    },
  });
  const clocks = new Map(
    [...shiftClocks].map(([input, rest]) => [input, { rest, steps: [0, 1] as const }]),
  );
  return {
    ...scan,
    controls: shiftControls(capture, declared ?? scan.enables),
    clocks,
    racing: [],
  };
}
