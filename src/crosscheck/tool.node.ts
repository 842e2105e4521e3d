import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Circuit, formatCircuit } from '../workflows/circuit.js';
import { splitCommand } from '../support/command-line.js';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/files.node.js';
import { quote } from '../support/wording.js';
import { OUTSIDE } from './engines.js';
import { readToolOutput } from './tool-output.js';
import { EngineFailure, type FaultSet, type EngineAdapter } from './adapter.js';

const FILES = { '{circuit}': 'circuit.bench', '{faults}': 'faults.txt' };
const MILLISECONDS_BETWEEN_LOOKS = 20;
const SPARE_OUTPUT_BYTES = 2 ** 24;
/** A little under the longest string that V8 can hold. */
const MOST_OUTPUT_BYTES = 500e6;
const COMPLAINT_CHARACTERS_KEPT = 2000;

/** An outside program that answers for a list of faults. */
export interface Tool {
  readonly command: string;
  /** Seconds after which it has hung. */
  readonly timeout: number;
  /** What it calls a buffer in a `.bench` file. Default `BUFF`. */
  readonly buffer?: string;
}

/** Writes what a tool is given into a new temporary folder, and returns the folder. */
export function writeToolInput(circuit: Circuit, faults: readonly string[], tool?: Tool): string {
  const bench = formatCircuit(circuit).replaceAll(' = BUFF(', ` = ${tool?.buffer ?? 'BUFF'}(`);
  try {
    const folder = mkdtempSync(join(tmpdir(), 'faultproof-'));
    writeFileSync(join(folder, FILES['{circuit}']), bench);
    writeFileSync(join(folder, FILES['{faults}']), faults.map((name) => `${name}\n`).join(''));
    return folder;
  } catch (error) {
    throw fileError('write', tmpdir(), error);
  }
}

/** The program and its arguments, for the input in that folder. */
export function toolWords(command: string, folder: string): string[] {
  const pathOf = (mark: string): string => join(folder, FILES[mark as keyof typeof FILES]);
  return splitCommand(command).map((word) => word.replace(/\{(circuit|faults)\}/g, pathOf));
}

/** Runs the command once for all the faults of a circuit. */
export function toolAdapter(tool: Tool): EngineAdapter {
  const { command, timeout: seconds } = tool;
  const [program] = splitCommand(command);
  if (!Object.keys(FILES).every((mark) => command.includes(mark))) {
    const example = "--against 'python3 atpg.py {circuit} {faults}'";
    throw new InputError(`the command needs both {circuit} and {faults}, as in ${example}.`);
  }
  return {
    name: OUTSIDE,
    needsPlainGates: true,
    async open(faultSet) {
      const folder = writeToolInput(faultSet.circuit, faultSet.names, tool);
      try {
        const output = await run(toolWords(command, folder), seconds, faultSet);
        if (faultSet.deadline.passed) return () => ({ verdict: 'aborted' });
        const answers = readToolOutput(output, faultSet);
        return (fault) => answers[fault];
      } catch (error) {
        if (!(error as NodeJS.ErrnoException).syscall) throw error;
        const remedy = 'Check its path, and that it may be executed.';
        throw new InputError(`cannot run ${quote(program)}. ${remedy}`);
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    },
  };
}

function run(
  [program, ...args]: string[],
  seconds: number,
  faultSet: FaultSet,
): Promise<Uint8Array> {
  // In a group of its own, so that whatever a wrapper script started ends with it.
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { detached, stdio: ['ignore', 'pipe', 'pipe'] });
  const end = performance.now() + 1000 * seconds;
  const expected = faultSet.names.reduce(
    (sum, name) => sum + name.length + faultSet.graph.sourceCount,
    0,
  );
  let room = Math.min(2 * expected + SPARE_OUTPUT_BYTES, MOST_OUTPUT_BYTES);
  const chunks: Buffer[] = [];
  let complaints = '';

  const kill = (): void => {
    try {
      if (child.pid !== undefined) process.kill(detached ? -child.pid : child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  let timer: NodeJS.Timeout;
  return new Promise<Uint8Array>((resolve, reject) => {
    const fail = (kind: EngineFailure['kind'], what: string): void => {
      const last = complaints.trim().split('\n').at(-1);
      reject(new EngineFailure(kind, `${what}.${last ? ` Its last words: ${quote(last)}` : ''}`));
    };
    timer = setInterval(() => {
      if (faultSet.deadline.passed) resolve(new Uint8Array());
      else if (performance.now() > end) fail('hang', `it was still running after ${seconds} s`);
    }, MILLISECONDS_BETWEEN_LOOKS);
    child.stdout.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      room -= chunk.length;
      if (room < 0) fail('nonsense', 'it printed far more than its answers could take');
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      complaints = (complaints + text).slice(-COMPLAINT_CHARACTERS_KEPT);
    });
    child.on('error', reject).on('exit', kill);
    child.on('close', (code, signal) => {
      if (code === 0) resolve(Buffer.concat(chunks));
      else fail('crash', signal ? `it was ended by ${signal}` : `it exited with code ${code}`);
    });
  }).finally(() => {
    clearInterval(timer);
    if (child.exitCode === null && child.signalCode === null) kill();
    child.stdout.destroy();
    child.stderr.destroy();
  });
}
