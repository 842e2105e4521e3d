import { parentPort, workerData } from 'node:worker_threads';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Deadline } from '../../support/deadline.js';
import { createEngine } from '../engines/create.js';
import { Ledger } from '../ledger.js';
import { PatternMaker } from '../pattern-maker.js';
import type { Briefing, Message } from './thread.node.js';

const { graph, targets, settings, seconds } = workerData as Briefing;
const stop = new AbortController();
const deadline = new Deadline(stop.signal, seconds);
const engine = await createEngine(graph, targets, settings, deadline);
const simulator = new FaultSimulator(graph, targets, settings.fill === 'x');
const run = { graph, targets, settings, deadline };
let maker: PatternMaker;

async function obey(message: Exclude<Message, 'stop'>): Promise<void> {
  if ('ease' in message) {
    const ledger = new Ledger(message.undecided, message.statuses);
    maker = new PatternMaker(run, engine, simulator, message.ease, ledger);
    return;
  }
  for (const batch of message.news) maker.ledger.record(batch);
  const round = await maker.make(message.order);
  parentPort?.postMessage(round);
  maker.ledger.record({ ...round, patterns: [] });
}

// A round pauses to let 'stop' in, and the next order must not start then.
let queue = Promise.resolve();
parentPort?.on('message', (message: Message) => {
  if (message === 'stop') stop.abort();
  else queue = queue.then(() => obey(message));
});
