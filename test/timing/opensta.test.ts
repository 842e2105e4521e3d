import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { gradeTests, parseCircuit } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { workspace } from '../helpers/command.js';
import { runs } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import { addConditions, LIBERTY, randomDesign, sdfOf, verilogOf } from './annotated-designs.js';

const PERIOD = 1000;

/** Entries that replace or add to some arcs, under one condition or under all. */
function revisions({ cells }, random) {
  const pick = (items) => items[random.below(items.length)];
  return Array.from({ length: 6 }, () => {
    const { name, type, inputs, outputs } = pick(cells);
    const paths = [0, 1].map(() => {
      const [at, output] = [random.below(inputs.length), pick(outputs)];
      const [from, to] = [inputs[at], output].map(({ pin }) => pin.split('/')[1]);
      const path = `(IOPATH ${from} ${to} (${random.below(10)}) (${random.below(10)}))`;
      const states = output.states[at];
      return states && random.below(3) ? `(COND ${pick(states).text} ${path})` : path;
    });
    const delays = `(${pick(['ABSOLUTE', 'INCREMENT'])} ${paths.join(' ')})`;
    return `(CELL (CELLTYPE "${type}") (INSTANCE ${name}) (DELAY ${delays}))`;
  }).join('\n');
}

/** By edge of a cell's output, the slack that OpenSTA finds. Infinity if no path passes there. */
function slacksOf(files, held, edges) {
  const queries = edges.map(
    ([pin, way]) =>
      `set ends [find_timing_paths -${way}_through [get_pins ${pin}] -sort_by_slack]
       puts "slack [expr {[llength $ends] ? round([[lindex $ends 0] slack] * 1e9) : {Inf}}]"`,
  );
  const { folder } = workspace({
    ...files,
    'run.tcl': `read_liberty cells.lib; read_verilog top.v; link_design top; read_sdf top.sdf
      create_clock -name ck -period ${PERIOD} [get_ports ck]
      set_input_delay 0 -clock ck [get_ports {a b}]
      set_case_analysis ${held} [get_ports c]
      set_output_delay 0 -clock ck [all_outputs]
      ${queries.join('\n')}`,
  });
  const options = { cwd: folder, encoding: 'utf8', timeout: 20_000 };
  const { stdout, stderr } = spawnSync('sta', ['-no_splash', '-exit', 'run.tcl'], options);
  expect(stdout + stderr).not.toMatch(/error/i);
  return Array.from(stdout.matchAll(/^slack (.*)/gm), ([, slack]) =>
    Number(slack.replace('Inf', 'Infinity')),
  );
}

it.skipIf(!hasTool('sta'))('finds the slacks that OpenSTA finds', async () => {
  for (let seed = 0; seed < runs(20); seed++) {
    const random = new Random(seed);
    const design = randomDesign(random);
    // The made-up flip-flop has no setup check, and so ends no path in OpenSTA.
    design.data = { ...design.data, net: 'a' };
    addConditions(design, random, ['c']);
    const [source, held] = [verilogOf(design), seed % 2];
    const delays = sdfOf(design).replace(/\)$/, `${revisions(design, random)})`);
    const edges = design.cells.flatMap(({ outputs }) =>
      outputs.flatMap(({ pin }) => ['rise', 'fall'].map((way) => [pin, way])),
    );
    const circuit = parseCircuit(source, {
      file: 'top.v',
      lib: [{ source: LIBERTY, file: 'cells.lib' }],
      constrain: { c: held },
    });
    const { faults } = await gradeTests(circuit, [], {
      model: 'gate-delay',
      delays,
      observeAt: PERIOD,
      faults: edges.map(([pin, way]) => `${pin} /${way[0].toUpperCase()}`),
    });
    const files = { 'cells.lib': LIBERTY, 'top.v': source, 'top.sdf': delays };
    expect(
      faults.map(({ slack = Infinity }) => slack),
      `seed ${seed}`,
    ).toEqual(slacksOf(files, held, edges));
  }
});
