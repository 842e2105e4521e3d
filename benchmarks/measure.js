// Whole-process measurement, shared by the benchmarks.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const GNU_TIME = '/usr/bin/time';

export const scratch = mkdtempSync(join(tmpdir(), 'faultproof-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function fail(message) {
  console.error(message);
  process.exit(2);
}

/** The .bench files below a folder: those with the given names, or else all. */
export function findCircuits(folder, names) {
  if (!existsSync(folder)) fail(`There is no folder ${folder}.`);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.bench'));
  const all = files
    .sort()
    .map((file) => ({ name: basename(file, '.bench'), file: join(folder, file) }));
  if (names.length === 0) return all;
  return names.map(
    (name) => all.find((c) => c.name === name) ?? fail(`No ${name}.bench in ${folder}.`),
  );
}

/** A pattern file with the same random stimuli on every machine. */
export function randomRows(count, width) {
  return Array.from({ length: count }, (_, i) => {
    const bytes = createHash('shake128', { outputLength: width }).update(String(i)).digest();
    return `${i + 1}: ${bytes.map((byte) => byte & 1).join('')}\n`;
  }).join('');
}

/** Runs a program once. Peak memory needs GNU time. */
export function measure(program, args) {
  const memoryFile = join(scratch, 'memory');
  const hasTime = process.platform === 'linux' && existsSync(GNU_TIME);
  const words = [...(hasTime ? [GNU_TIME, '-f', '%M', '-o', memoryFile] : []), program, ...args];
  const start = performance.now();
  const { status, stdout } = spawnSync(words[0], words.slice(1), {
    cwd: scratch,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const seconds = (performance.now() - start) / 1000;
  const kilobytes = hasTime ? readFileSync(memoryFile, 'utf8').trim().split('\n').pop() : NaN;
  return { ok: status === 0, stdout, seconds, megabytes: Number(kilobytes) / 1024 };
}

/** Runs faultproof, and adds its JSON summary to the measurement. */
export function faultproof(...args) {
  const run = measure(process.execPath, [CLI, ...args, '--json']);
  if (!run.ok) fail(`faultproof ${args.join(' ')} failed.`);
  return { ...run, ...JSON.parse(run.stdout) };
}

/** Prints the head of a Markdown table, and returns a function that prints a row. */
export function startTable(...titles) {
  const print = (cells) =>
    console.log(
      `| ${cells.map((cell, i) => String(cell).padStart(Math.max(titles[i].length, 8))).join(' | ')} |`,
    );
  print(titles);
  print(titles.map(() => '---:'));
  return (...cells) => print(cells);
}

export const sum = (runs, key) => runs.reduce((total, run) => total + run[key], 0);
