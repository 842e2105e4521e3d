// Wherever the machine gives 0 or 1, Icarus must give the same, from any state and with any delays.
import { describe, expect, it } from 'vitest';
import { X } from '../../src/circuit/vector.js';
import { Player } from '../../src/machine/player.js';
import { pinOf, pinValue, valueOf, Z } from '../../src/machine/waveform.js';
import { withFault } from '../../src/machine/with-fault.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { columnsOf } from '../../src/protocol/pattern/columns.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { Random } from '../../src/support/random.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { runs, SEED } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import {
  circuitOf,
  CLOCKS,
  driverOf,
  INPUTS,
  libraryOf,
  pinFaultsOf,
  randomDesign,
  verilogOf,
} from '../helpers/random-cells.js';

const STEPS = 60;
/** The inputs get their levels, the reset is on for one pulse of `clk`, and then it ends. */
const RESET = [
  { clk: 0, other: 0, rn: 0, talk: 1, a: 0, b: 1, c: 0, pad: Z },
  { clk: 1 },
  { clk: 0 },
  { rn: 1 },
];

/** Each step has the new levels of some inputs. Only an untidy one changes several at once. */
function randomSteps(random, isTidy) {
  const levels = Object.assign({}, ...RESET);
  const choices = ['clk', 'clk', 'clk', 'other', 'other', 'talk', 'a', 'b', 'c'];
  const later = Array.from({ length: STEPS }, () => {
    const step = {};
    for (let count = isTidy || random.below(5) ? 1 : 2; count > 0; count--) {
      const resets = random.below(levels.rn ? 25 : 2) === 0;
      const input = resets ? 'rn' : choices[random.below(choices.length)];
      step[input] = 1 - levels[input];
    }
    if ('talk' in step) step.pad = step.talk && (isTidy || random.below(4)) ? Z : random.below(2);
    Object.assign(levels, step);
    return step;
  });
  return [...RESET, ...later];
}

/** A random design and its steps, with a function that gives the machine's outputs by step. */
function randomCase(nth, isTidy) {
  const random = new Random(SEED, nth, Number(isTidy));
  const [design, steps] = [randomDesign(random, { isTidy }), randomSteps(random, isTidy)];
  const chip = assemblyOf(circuitOf(verilogOf(design))).asChip().design;
  const { inputs, outputs } = columnsOf(chip);
  const player = new Player(chip, new Map(CLOCKS.map((clock) => [inputs.indexOf(clock), 0])));
  const waveform = steps.map((step, label) => ({
    changes: inputs.flatMap((name, at) => (name in step ? pinValue(at, step[name]) : [])),
    compares: outputs.map((_, at) => pinValue(at, 0)),
    label,
  }));
  const frames = [...player.framesOf(waveform)];
  const names = new FaultNames(chip);
  function play(machine, faulty = []) {
    const lanes = new LaneMachine(machine, faulty.length);
    const [shown, firstDetections] = [new Map(), new Map()];
    const faults = faulty.map((fault) => ({ fault: names.parse(fault), differences: [] }));
    lanes.load(machine.initial, faults, true);
    for (const { changes, compares, label } of frames) {
      for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
      lanes.step((group) => firstDetections.set(faulty[group], label));
      if (compares.length > 0) shown.set(label, lanes.response());
    }
    return { shown, firstDetections };
  }
  const outputsWith = (fault) =>
    play(fault ? withFault(player.machine, names.parse(fault)) : player.machine).shown;
  const all = random.shuffled(pinFaultsOf(design));
  const onClocks = (fault) => /\/(CK|RN|SN) /.test(fault);
  const chosen = [...all.filter(onClocks).slice(0, 4), ...all.slice(0, 4)];
  const faults = [...new Map(chosen.map((fault) => [names.parse(fault), fault])).values()];
  const firstDetections = () => play(player.machine, faults).firstDetections;
  return { random, design, steps, outputs, faults, outputsWith, firstDetections };
}

/**
 * In picoseconds, with `LAG` below 100. Gates are far quicker than stored bits, whose delays differ
 * by a tenth. Inputs that change together have more skew than either. Nothing is stored until `on`.
 */
const MODELS = libraryOf(({ logic, edge, forcing, open }) => {
  if (!edge && !open) return driverOf(logic, '#(1 + LAG / 16)');
  const start = `reg q = LAG % 2; assign ${logic ? '' : '#(1000 + LAG)'} Y = ${logic ?? 'q'};`;
  if (open) return `${start} wire on = rig.on; always @* if (on && ${open}) q <= D;`;
  const forced = forcing.map(({ pin, value }) => `if (!${pin}) q <= ${value}; else`).join(' ');
  const levels = forcing.length > 0 ? `always @(${forcing.map(({ pin }) => pin)}, rig.on)` : '';
  return `${start} always @(${edge} CK) if (rig.on) ${forced} q <= D; ${levels && `${levels} ${forced} ;`}`;
}, '#(parameter LAG = 0) ');

/** By step, and then by fault: the outputs. Each faulty copy has its own delays and first state. */
function simulateInIcarus({ random, design, steps, outputs }, faults) {
  const parameters = () => `#(${random.below(100)})`;
  const copies = faults.map((fault, at) => {
    const own = outputs.map((name) => `${name}_${at}`);
    return {
      module: verilogOf(design, { name: `copy${at}`, fault, parameters }),
      instance: `wire ${own}; copy${at} c${at}(${INPUTS}, ${own}); assign pad_${at} = pad;`,
      shown: `{${own}}`,
    };
  });
  const display = `$display("${copies.map(() => '%b').join(' ')}", ${copies.map(({ shown }) => shown)});`;
  const statements = steps.map((step) => {
    const changes = Object.entries(step).map(
      ([input, level]) => `${input} <= #${random.below(4000)} 1'b${'01xz'[level]};`,
    );
    return `${changes.join(' ')} #50000 ${display}`;
  });
  const { folder } = workspace({
    'rig.v': [
      MODELS,
      ...copies.map(({ module }) => module),
      `module rig; reg on = 0, ${[...INPUTS, 'pad'].map((input) => `${input} = ${random.below(2)}`)};`,
      ...copies.map(({ instance }) => instance),
      `initial begin #20000 on = 1; #50000; ${statements.join('\n')} $finish; end endmodule`,
    ].join('\n'),
  });
  const { stdout } = icarus(folder, '-s', 'rig', 'rig.v');
  return stdout.split('\n').map((line) => line.split(' '));
}

const cases = (count) => [...Array(runs(count)).keys()];

it('knows every output of a tidy design once it is reset', () => {
  for (const nth of cases(300)) {
    const { design, outputsWith } = randomCase(nth, true);
    const unknown = [...outputsWith()].filter(([step, bits]) => step > 1 && bits.includes(X));
    expect(unknown, `design ${nth}:\n${verilogOf(design)}`).toEqual([]);
  }
});

it('reports a fault when its own machine first differs from the fault-free one', () => {
  for (const nth of cases(60)) {
    const { faults, outputsWith, firstDetections } = randomCase(nth, false);
    const good = outputsWith();
    const differs = ([step, bits]) => bits.some((bit, at) => bit + good.get(step)[at] === 1);
    const expected = faults.map((fault) => [...outputsWith(fault)].find(differs)?.[0]);
    const found = firstDetections();
    expect(faults.map((fault) => found.get(fault))).toEqual(expected);
  }
});

it('does not know a latch that may have closed itself on a glitch', () => {
  const chip = assemblyOf(
    circuitOf(`module top(input a, b, open, output y);
      XOR differ(.A(a), .B(b), .Y(d)); OR enable(.A(open), .B(y), .Y(g));
      LATCH l(.D(d), .CK(g), .Y(y));
    endmodule`),
  ).asChip().design;
  const player = new Player(chip, new Map());
  const lanes = new LaneMachine(player.machine, 0);
  lanes.load(player.machine.initial, [], false);
  const waveform = ['011', '010', '100'].map((levels) => ({
    changes: Array.from(levels, (level, input) => pinValue(input, Number(level))),
    compares: [pinValue(0, 1)],
  }));
  const shown = Array.from(player.framesOf(waveform), ({ changes }) => {
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => undefined);
    return lanes.response()[0];
  });
  expect(shown).toEqual([1, 1, X]);
});

describe.runIf(hasTool('iverilog'))('agrees with Icarus', () => {
  it.each([
    ['tidy designs', true, 60],
    ['designs with races', false, 140],
  ])('on %s, with faults on any pin', { timeout: 600_000 }, (_, isTidy, count) => {
    let [known, all] = [0, 0];
    const wrong = [];
    for (const nth of cases(count)) {
      const subject = randomCase(nth, isTidy);
      const faults = [undefined, ...subject.faults];
      const simulated = simulateInIcarus(subject, faults);
      faults.forEach((fault, copy) => {
        for (const [step, bits] of subject.outputsWith(fault)) {
          const given = simulated[step][copy];
          const at = bits.findIndex((bit, column) => bit !== X && String(bit) !== given[column]);
          known += bits.filter((bit) => bit !== X).length;
          all += bits.length;
          if (at < 0) continue;
          const place = `design ${nth} with ${fault}, step ${step} ${JSON.stringify(subject.steps[step])}`;
          wrong.push(`${place}: ${subject.outputs[at]} is ${given[at]}, not ${bits[at]}`);
          break;
        }
      });
    }
    expect(wrong).toEqual([]);
    expect(known / all).toBeGreaterThan(0.7);
  });
});
