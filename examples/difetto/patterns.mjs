// Writes the two files that the Difetto flow (github.com/donn/difetto) takes from an ATPG: the
// vectors, and the fault-free outputs of each. Its cutaway netlist is combinational, and both files
// have their columns in the order of that netlist's ports.
// Usage: node patterns.mjs DESIGN.bench DESIGN.raw_tvs.txt DESIGN.raw_au.txt
import { writeFileSync } from 'node:fs';
import { generateTests, readCircuit } from 'faultproof';

const [bench, vectors, outputs] = process.argv.slice(2);
if (!outputs) {
  console.error('Usage: node patterns.mjs DESIGN.bench DESIGN.raw_tvs.txt DESIGN.raw_au.txt');
  process.exit(2);
}
const { patterns, summary } = await generateTests(await readCircuit(bench));
const numbered = (rows) => rows.map((bits, at) => `${at + 1}: ${bits}\n`).join('');
writeFileSync(vectors, numbered(patterns.map(({ stimulus }) => stimulus)));
writeFileSync(outputs, numbered(patterns.map(({ response }) => response)));
console.log(`${patterns.length} vectors detect ${summary.detected} of ${summary.faults} faults.`);
