import { isSupervised, messages as stderr } from './terminal.js';
import type { Arguments } from './flags.js';

const MILLISECONDS_BETWEEN_DRAWS = 100;
/** A signal to the whole process group arrives once more through a supervisor, within this time. */
const ECHO_MILLISECONDS = 300;
const BAR_WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

export interface TaskControls {
  /** Aborted by Ctrl-C or SIGTERM. A second one ends the process at once. */
  readonly signal: AbortSignal;
  /** Draws a progress bar, if standard error is a terminal. */
  show(done: number, total: number, detail: string): void;
}

/** What is left of `--time-limit`, which counts from the start of the process. */
export const timeLeft = ({ settings: { timeLimit } }: Arguments): number | undefined =>
  timeLimit === undefined ? undefined : Math.max(0, timeLimit - process.uptime());

/** Runs long work under a progress bar, and lets it finish in good order when interrupted. */
export async function runTask<Result>(
  work: (task: TaskControls) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const release = (): void => void process.off('SIGINT', stop).off('SIGTERM', stop);
  const stop = (): void => {
    if (isSupervised) setTimeout(release, ECHO_MILLISECONDS).unref();
    else release();
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);

  let lastDraw = performance.now();
  let drawn = false;
  const show = (done: number, total: number, detail: string): void => {
    if (!stderr.isTTY || performance.now() - lastDraw < MILLISECONDS_BETWEEN_DRAWS) return;
    lastDraw = performance.now();
    const share = total === 0 ? 1 : done / total;
    const bar = '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = `${bar} ${Math.floor(100 * share)}%  ${detail}`;
    stderr.write(ERASE_LINE + line.slice(0, (stderr.columns || 80) - 1));
    drawn = true;
  };
  try {
    return await work({ signal: controller.signal, show });
  } finally {
    // The handlers stay, so that a first signal cannot kill the writing of the results.
    if (drawn) stderr.write(ERASE_LINE);
  }
}
