import { parentPort, workerData } from 'node:worker_threads';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Deadline } from '../../support/deadline.js';
import { createEngine } from '../engines/create.js';
import { PatternMaker } from '../pattern-maker.js';
import type { Briefing, Message } from './thread.node.js';

const { graph, targets, settings, ease, seconds } = workerData as Briefing;
const stop = new AbortController();
const deadline = new Deadline(stop.signal, seconds);
const engine = await createEngine(graph, targets, settings, deadline);
const simulator = new FaultSimulator(graph, targets, settings.fill === 'x');
const maker = new PatternMaker({ graph, targets, settings, deadline }, engine, simulator, ease);

parentPort?.on('message', async (message: Message) => {
  if (message === 'stop') stop.abort();
  else parentPort?.postMessage(await maker.make(message));
});
