// Reading a mapped netlist beside Yosys: copies of one circuit, up to 100,000 cells.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fail, faultproof, measure, scratch, startTable } from './measure.js';

const CELLS = 100_000;
const [circuit, library] = process.argv.slice(2).map((path) => resolve(path));
if (!library) fail('Usage: node benchmarks/reading.js CIRCUIT LIBERTY');

function yosys(script) {
  const run = measure('yosys', ['-q', '-p', script]);
  return run.ok ? run : fail(`yosys -p '${script}' failed.`);
}

faultproof('dft', 'scan', circuit, '-o', 'core.v');
const mapping = `synth -auto-top; dfflibmap -liberty ${library}; abc -liberty ${library}`;
yosys(`read_verilog core.v; ${mapping}; opt_clean -purge; rename -top core; write_verilog core.v`);
const { gates, flipFlops } = faultproof('info', 'core.v', '--lib', library);

const ports = [
  ...readFileSync(join(scratch, 'core.v'), 'utf8').matchAll(/^ *(input|output) (\w+);/gm),
];
const copies = Array.from({ length: Math.ceil(CELLS / (gates + flipFlops)) }, (_, i) => `c${i}`);
const declarations = copies.flatMap((copy) =>
  ports.map(([, way, name]) => `${way} ${copy}_${name}`),
);
const instances = copies.map(
  (copy) => `core ${copy} (${ports.map(([, , name]) => `.${name}(${copy}_${name})`)});`,
);
writeFileSync(
  join(scratch, 'top.v'),
  `module top(${declarations});\n${instances.join('\n')}\nendmodule\n`,
);
const readLibrary = `read_liberty -lib ${library}`;
yosys(
  `${readLibrary}; read_verilog core.v top.v; hierarchy -top top; flatten; opt_clean -purge; write_verilog -noattr big.v`,
);

const ours = faultproof('info', 'big.v', '--lib', library);
const peer = yosys(`${readLibrary}; read_verilog big.v`);
const row = startTable('Cells', 'info: seconds', 'MB', 'Yosys: seconds', 'MB', 'Time ratio');
const figures = ({ seconds, megabytes }) => [seconds.toFixed(1), megabytes.toFixed(0)];
row(
  ours.gates + ours.flipFlops,
  ...figures(ours),
  ...figures(peer),
  (peer.seconds / ours.seconds).toFixed(1),
);
