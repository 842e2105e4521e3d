import { expect, it } from 'vitest';
import { gradeTests, listFaults, parseFaultList } from '../../../src/index.js';
import { Random } from '../../../src/support/random.js';
import { verilog } from '../../helpers/cells.js';
import { workspace } from '../../helpers/command.js';
import { runs } from '../../helpers/effort.js';

/** What means something in a fault list, or in a fault's name. */
const PIECES = ['#', '*', '->', '/', '//', '/0', '(1)', '\\', '_PO', 'n', 'Y', 'sa0', ',', '--'];

function designWith([a, b, n, m, y, u, v]) {
  return `module top(input ${a}, ${b}, output ${y}, ${m});
    NAND2 ${u}(.A(${a}), .B(${b}), .Y(${n})); and (${m}, ${n}, ${n}, ${a});
    NAND2 ${v}(.A(${m}), .B(${n}), .Y(${y})); endmodule`;
}

it('reads back every name that it lists, whatever the nets are called', async () => {
  for (let seed = 0; seed < runs(400); seed++) {
    const random = new Random(seed);
    const piece = () => PIECES[random.below(PIECES.length)];
    const names = new Set();
    while (names.size < 7)
      names.add(`\\${Array.from({ length: 1 + random.below(3) }, piece).join('')} `);
    const source = designWith([...names]);
    const circuit = verilog(source);
    const listed = listFaults(circuit, { collapse: 'none' });
    const faults = parseFaultList(circuit, listed.join('\n')).map(({ fault }) => fault);
    const graded = await gradeTests(circuit, [], { faults, collapse: 'none' });
    expect(new Set(listed).size, source).toBe(listed.length);
    expect(
      graded.faults.map(({ fault }) => fault),
      source,
    ).toEqual(listed);
  }
});

it('tells a name that starts with # from a comment', () => {
  const { run, json, write } = workspace({
    'top.v': 'module top(input a, output y); not (\\#1 , a); not (y, \\#1 ); endmodule',
  });
  const { stdout } = run('faults', 'top.v', '--collapse', 'none');
  write('all.flt', `#1 of 2 lists\n# a comment\n${stdout.replace('#1 /0', '#1 /0 # the first')}`);
  expect(json('atpg', 'top.v', '--faults', 'all.flt').faults).toBe(6);
});
