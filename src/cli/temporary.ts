import fs from 'node:fs';
import path from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const unfinished = new Set<string>();
let isGuarding = false;

export const temporaryName = (folder: string): string =>
  path.join(folder, `.faultproof-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);

/**
 * A name for a file or folder that is removed however the process ends, short of SIGKILL. Until
 * it is released, a signal waits for synchronous writing to finish.
 */
export function claimTemporary(folder: string): string {
  const name = temporaryName(folder);
  unfinished.add(name);
  guard(true);
  return name;
}

/** Removes whatever still has the name. */
export function releaseTemporary(name: string): void {
  unfinished.delete(name);
  // A signal that has been waiting arrives within two turns of the event loop.
  setImmediate(() => setImmediate(() => guard(unfinished.size > 0)));
  remove(name);
}

function remove(name: string): void {
  try {
    fs.rmSync(name, { recursive: true, force: true });
  } catch {
    // Whatever went wrong before this is the error to report.
  }
}

const removeAll = (): void => unfinished.forEach(remove);

function guard(isWanted: boolean): void {
  if (isGuarding === isWanted) return;
  isGuarding = isWanted;
  const change: NodeJS.EventEmitter['off'] = isWanted ? process.prependListener : process.off;
  for (const signal of SIGNALS) change.call(process, signal, onSignal);
  change.call(process, 'exit', removeAll);
}

/** Ends the process as the signal would have, unless a task listens and will stop in good order. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  guard(false);
  process.kill(process.pid, signal);
}
