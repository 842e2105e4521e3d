// Two things cannot be done from inside a Node process: to make WebAssembly reserve less address
// space, and to catch the end of the heap. Where either may matter, the command runs in a child.
import { statSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { addressLimit } from '../support/address-space.node.js';
import { ExitCode } from './exit-codes.js';
import { complain, isSupervised, MESSAGE_DESCRIPTOR } from './terminal.js';

const MEGABYTE = 2 ** 20;
/** Generous guesses, since a child that was not needed costs only the start of another Node. */
const [HEAP_FOR_ANY_RUN, HEAP_PER_BYTE, PACKING_RATIO] = [600 * MEGABYTE, 150, 10];
/** Patterns stay text, and even the narrowest rows take no more than this. */
const HEAP_PER_PATTERN_BYTE = 80;
/** Without it each WebAssembly memory reserves 10 GB, so that it needs no bounds checks. */
const SMALL_MEMORIES = '--disable-wasm-trap-handler';
/** Of the address space. A thread has a few solvers, and each reserves all that it may grow to. */
const SHARE_FOR_A_SOLVER = 1 / 32;
const OUTPUT_FLAGS = ['-o', '--output', '--report'];
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const OUT_OF_MEMORY = /out of memory|\bOOM\b|bad_alloc|Allocation failed|ENOMEM/i;
const MILLISECONDS_BETWEEN_CHECKS = 500;

function heapToRead(word: string): number {
  try {
    const bytes =
      statSync(word.replace(/^--\w+=/, '')).size * (/\.(gz|aig)$/i.test(word) ? PACKING_RATIO : 1);
    return bytes * (/\.test(\.gz)?$/i.test(word) ? HEAP_PER_PATTERN_BYTE : HEAP_PER_BYTE);
  } catch {
    return 0; // The word names no file.
  }
}

export function needsSupervisor(words: readonly string[]): boolean {
  if (isSupervised) return false;
  // An output that is left from an earlier run is not read.
  const read = words.filter(
    (word, at) =>
      !OUTPUT_FLAGS.includes(word.split('=')[0]) && !OUTPUT_FLAGS.includes(words[at - 1]),
  );
  const heap = read.reduce((sum, word) => sum + heapToRead(word), HEAP_FOR_ANY_RUN);
  return heap > getHeapStatistics().heap_size_limit || addressLimit() < Infinity;
}

/** What to tell a user whose run has no memory left. */
export function memoryAdvice(isHeap: boolean): string {
  const megabytes = (bytes: number): number => Math.round(bytes / MEGABYTE);
  const heap = megabytes(getHeapStatistics().heap_size_limit);
  if (isHeap)
    return `out of memory: Node's heap of ${heap} MB is full. Give it more, as with NODE_OPTIONS=--max-old-space-size=${4 * heap}.`;
  return addressLimit() < Infinity
    ? `out of memory: 'ulimit -v' allows ${megabytes(addressLimit())} MB of addresses. Raise that limit, or give fewer --jobs.`
    : 'out of memory. Give fewer --jobs, or use a machine that has more.';
}

/** Runs this same command in a child, and ends as it does. */
export async function supervise(words: readonly string[]): Promise<number> {
  const { spawn } = await import('node:child_process');
  const isLimited = addressLimit() < Infinity;
  // The child's standard error is kept for V8's dump. Its own messages go through a further descriptor.
  const named = words.flatMap((word) => /\/fd\/(\d{1,3})$/.exec(word)?.[1] ?? []).map(Number);
  const messages = Math.max(2, ...named) + 1;
  const stdio = Array.from({ length: messages + 1 }, (_, at) =>
    at === 2 ? 'pipe' : at === messages ? 2 : at < 2 || named.includes(at) ? at : 'ignore',
  );
  const child = spawn(
    process.execPath,
    [...process.execArgv, ...(isLimited ? [SMALL_MEMORIES] : []), process.argv[1], ...words],
    {
      stdio,
      env: {
        // Each of glibc's arenas reserves 64 MB, and by default every thread gets one.
        ...(isLimited && {
          MALLOC_ARENA_MAX: '2',
          FAULTPROOF_SOLVER_MEGABYTES: String((SHARE_FOR_A_SOLVER * addressLimit()) / MEGABYTE),
        }),
        ...process.env,
        [MESSAGE_DESCRIPTOR]: String(messages),
      },
    },
  );
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  const chunks: Buffer[] = [];
  child.stderr?.on('data', (chunk: Buffer) => chunks.push(chunk));
  const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((done, fail) =>
    child.on('close', (...ending) => done(ending)).on('error', fail),
  );
  const output = Buffer.concat(chunks);
  const hasCrashed = signal !== null || (code ?? 0) > ExitCode.Interrupted;
  if (hasCrashed && OUT_OF_MEMORY.test(output.toString())) {
    complain(
      memoryAdvice(/heap limit|invalid (table|array) (size|length)/i.test(output.toString())),
    );
    return ExitCode.BadInput;
  }
  await new Promise((done) => process.stderr.write(output, done));
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  return code ?? ExitCode.InternalError;
}

/** A supervisor that is killed cannot pass that on, so its child looks for itself. */
export function endWithSupervisor(): void {
  const { ppid } = process;
  const check = (): unknown => process.ppid !== ppid && process.kill(process.pid, 'SIGKILL');
  if (isSupervised) setInterval(check, MILLISECONDS_BETWEEN_CHECKS).unref();
}
