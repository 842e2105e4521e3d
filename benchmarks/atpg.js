// Test generation beside Atalanta, one process at a time.
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildCircuit, formatCircuit, readCircuit } from '../dist/index.js';
import { fail, faultproof, findCircuits, measure, scratch, startTable, sum } from './measure.js';

const words = process.argv.slice(2);
const firstFlag = words.findIndex((word) => word.startsWith('-'));
const flags = firstFlag < 0 ? [] : words.splice(firstFlag);
const [folder, atalanta, ...names] = words;
if (!atalanta) fail('Usage: npm run bench -- FOLDER ATALANTA [CIRCUIT…] [faultproof flags]');
if (!existsSync(atalanta)) fail(`There is no program ${atalanta}.`);

/** Atalanta takes no flip-flops, so each becomes an input and an output. */
function cutFlipFlops({ inputs, outputs, flipFlops, gates }) {
  const nextStates = gates.filter(({ kind }) => kind === 'DFF').map((gate) => gate.inputs[0]);
  const ports = [...outputs, ...nextStates].map((net, i) => ({
    name: `sink__${i}`,
    kind: 'BUF',
    inputs: [net],
  }));
  return buildCircuit({
    inputs: [...inputs, ...flipFlops],
    outputs: ports.map(({ name }) => name),
    gates: [...gates.filter(({ kind }) => kind !== 'DFF'), ...ports],
  });
}

async function runAtalanta(file) {
  writeFileSync(join(scratch, 'flat.bench'), formatCircuit(cutFlipFlops(await readCircuit(file))));
  // -R fills at random, which is both its faster and its more compact setting.
  const run = measure(resolve(atalanta), ['-s', '1', '-R', '-t', 'peer.test', 'flat.bench']);
  const figure = (label) => Number(new RegExp(`${label}[^:\\n]*:\\s*(\\d+)`).exec(run.stdout)?.[1]);
  const patterns = figure('patterns after compaction');
  return {
    seconds: Number.isNaN(patterns) ? NaN : run.seconds,
    patterns,
    aborted: figure('aborted'),
  };
}

const row = startTable(
  ...['Circuit', 'Seconds', 'Patterns', 'Aborted', 'MB'],
  ...['Atalanta: seconds', 'patterns', 'aborted', 'Time ratio'],
);
const show = (name, ours, peer) =>
  row(
    ...[name, ours.seconds.toFixed(2), ours.patterns, ours.aborted, ours.megabytes.toFixed(0)],
    ...(Number.isNaN(peer.seconds)
      ? ['failed', '', '', '']
      : [
          peer.seconds.toFixed(2),
          peer.patterns,
          peer.aborted,
          (peer.seconds / ours.seconds).toFixed(1),
        ]),
  );

const [allOurs, allPeer] = [[], []];
for (const { name, file } of findCircuits(resolve(folder), names)) {
  const ours = faultproof('atpg', file, '-o', 'ours.test', ...flags);
  const peer = await runAtalanta(file);
  show(name, ours, peer);
  if (Number.isNaN(peer.seconds)) continue;
  allOurs.push(ours);
  allPeer.push(peer);
}
const total = (runs) => ({
  ...Object.fromEntries(['seconds', 'patterns', 'aborted'].map((key) => [key, sum(runs, key)])),
  megabytes: Math.max(...runs.map((run) => run.megabytes)),
});
show('All', total(allOurs), total(allPeer));
