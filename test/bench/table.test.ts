import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { emptyCube } from '../../src/circuit/vector.js';
import { PinTable } from '../../src/formats/pins/reader.js';
import { pinTableLines } from '../../src/formats/pins/writer.js';
import {
  diagnoseLog,
  formatPatterns,
  generateTests,
  listFaults,
  readCircuit,
} from '../../src/index.js';
import { pinOf, pinValue, valueOf, Z } from '../../src/machine/waveform.js';
import { withFault } from '../../src/machine/with-fault.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { pinsOf } from '../../src/protocol/tester/program.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { playerFor } from '../../src/workflows/grade-on-machine.js';
import { ACCUMULATOR, ALU, projectPath, workspace } from '../helpers/command.js';

const MIXER = projectPath('test/fixtures/tt_um_mixer.v');
const circuit = await readCircuit(MIXER);
const text = formatPatterns(circuit, (await generateTests(circuit)).patterns, { format: 'pins' });
const table = new PinTable(pinsOf(assemblyOf(circuit)), text);
const player = playerFor(assemblyOf(circuit));

/** The failures of a part that has the fault built in, and powers up with those bits. */
function failuresOf(fault, powerUp = 0b10110) {
  const machine = withFault(player.machine, new FaultNames(player.chip.design).parse(fault));
  const lanes = new LaneMachine(machine, 0);
  lanes.load(
    machine.initial.map((_, bit) => (powerUp >> bit) & 1),
    [],
    false,
  );
  lanes.setVector(emptyCube(machine.inputs.length));
  return [...player.framesOf(table.waveform(table.cycles, () => true))].flatMap((frame) => {
    for (const change of frame.changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => {});
    const response = lanes.response();
    return frame.compares
      .filter((one) => response[pinOf(one)] === 1 - valueOf(one))
      .map((one) => `${frame.label} ${table.outputs[pinOf(one)]} ${response[pinOf(one)]}`);
  });
}

const logOf = (lines) => [...lines, `end ${table.cycles}`].join('\n');

describe('a table of pin values', () => {
  test('folds a pulse into its row, and keeps every other order of edges', () => {
    const pins = { cellNetlist: { names: ['a', 'b', 'd', 'y'] }, inputs: [0, 1, 2], outputs: [3] };
    const set = (...pairs) => ({ changes: pairs.map((pair) => pinValue(...pair)), compares: [] });
    const waveform = [
      set([0, 0], [1, 1], [2, Z]),
      { ...set([0, 0], [2, 1]), compares: [pinValue(0, 1)], label: 1 },
      ...[set([0, 1], [1, 0]), set([0, 0], [1, 1]), set([0, 1]), set([0, 0])],
      ...[set([0, 1]), set([1, 0]), set([0, 0]), set([1, 1])],
    ];
    expect([...pinTableLines(pins, () => waveform)]).toEqual([
      ...['faultproof pins 1', 'in a', 'in b', 'in d', 'out y', '01Z', 'pattern 1'],
      ...['PN1H', 'P', '1', '-0', '0', '-1'],
    ]);
  });

  test('gives a shift a few bytes', () => {
    const rows = text.split('\n').filter((line) => /^[-01PN]/.test(line));
    expect(rows.filter(({ length }) => length <= 3).length).toBeGreaterThan(rows.length / 2);
  });

  test('of a sequence is diagnosed too, where the flip-flops have no clock pin', () => {
    const space = workspace();
    space.json('atpg', ACCUMULATOR, '--scan', 'none', '-o', 'chip.pins');
    const lines = space.read('chip.pins').trim().split('\n');
    const columns = lines.filter((line) => /^(in|out) /.test(line));
    const rows = lines.filter((line) => !/^[a-z]/.test(line));
    const column = columns.findIndex((line) => line.startsWith('out'));
    const name = columns[column].slice('out '.length);
    const failures = rows.flatMap((row, at) =>
      row[column] === 'H' ? `${at + 1} ${name} 0\n` : [],
    );
    space.write('part.fail', `${failures.join('')}end ${rows.length}\n`);
    const { verdict, candidates } = space.json('diagnose', ACCUMULATOR, 'chip.pins', 'part.fail');
    expect(verdict).toBe('exact');
    expect(candidates[0].faults.join()).toContain(name);
  });
});

describe('a failure log', () => {
  test('ranks every fault first that fails, whether in the logic, the chain or the clock', async () => {
    const missed = [];
    let failing = 0;
    for (const fault of listFaults(circuit, { collapse: 'none' })) {
      const failures = failuresOf(fault);
      if (failures.length === 0) continue;
      failing++;
      const { verdict, candidates } = await diagnoseLog(circuit, text, logOf(failures));
      if (verdict !== 'exact' || !candidates[0].faults.includes(fault)) missed.push(fault);
    }
    expect(missed).toEqual([]);
    expect(failing).toBeGreaterThan(100);
  });

  test('of two faults lists both, with nothing contradicted', async () => {
    const faults = ['uo_out[7] /1', 'carry /0'];
    const { verdict, candidates } = await diagnoseLog(
      circuit,
      text,
      logOf(faults.flatMap((fault) => failuresOf(fault))),
      { candidates: 100 },
    );
    expect(verdict).toBe('inexact');
    for (const fault of faults)
      expect(candidates.find((one) => one.faults.includes(fault)).contradicted).toBe(0);
  });

  test('holds nothing against a fault where a bit was not measured', async () => {
    const [first, ...others] = failuresOf('carry /1');
    const best = async (lines) =>
      (await diagnoseLog(circuit, text, logOf(lines), { faults: ['carry /1'] })).candidates[0];
    expect(await best(others)).toMatchObject({ explained: others.length, contradicted: 1 });
    expect(await best([first.replace(/.$/, 'X'), ...others])).toMatchObject({ match: 100 });
  });

  test('tells of the chain test', async () => {
    const diagnosis = await diagnoseLog(circuit, text, logOf(failuresOf('q3 /0')));
    expect(diagnosis.failsChainTest).toBe(true);
  });

  const [failure] = failuresOf('carry /1');
  test.for([
    ['', 'part.fail: the log has no end'],
    ['3 uo_out[0]', 'part.fail:1: .* is no line of a failure log'],
    ['3 uo_uot[0] 1', "part.fail:1: the design has no output 'uo_uot"],
    ['99999 uo_out[0] 1', 'part.fail:1: .* has no cycle 99999'],
    ['1 uo_out[0] 1', 'part.fail:1: the table expects nothing'],
    [failure.replace(/.$/, (bit) => 1 - bit), 'part.fail:1: .* this is no failure'],
    [`${failure}\nend 1`, 'part.fail:2: the log cannot end before'],
    ['end 1\nend 1', 'part.fail:2: the log goes on'],
    [logOf([failure.replace(/.$/, 'X')]), 'fails only with X'],
  ])('is refused if it is %j', async ([log, message]) => {
    await expect(diagnoseLog(circuit, text, log, { file: 'part.fail' })).rejects.toThrow(
      new RegExp(message),
    );
  });

  test.for([
    [readFileSync(ALU, 'utf8'), 'chip.pins:1: a table of pin values begins'],
    [text.replace('in clk', 'in clock'), "chip.pins:2: the design has no input 'clock'"],
    [`${text}H`, "'H' is no value for 'clk'"],
    [`${text}${'-'.repeat(99)}`, 'this row has 99 characters'],
    [text.replace(/H(?=[^H]*$)/, 'L'), 'which the design does not give'],
  ])('is refused with the wrong table %#', async ([wrong, message]) => {
    await expect(
      diagnoseLog(circuit, wrong, logOf([failure]), { tableFile: 'chip.pins' }),
    ).rejects.toThrow(message);
  });
});
