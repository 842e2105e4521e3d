import { workerData } from 'node:worker_threads';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Deadline } from '../../support/deadline.js';
import { WorkerPort } from '../../support/worker-thread.node.js';
import { createEngine } from '../engines/create.js';
import { FaultStatusTable } from '../flow/fault-status.js';
import { targetsOfShare } from '../flow/lots.js';
import { PatternMaker } from '../flow/pattern-maker.js';
import { type BlockHits, findHits } from '../flow/pruning.js';
import { Statistics } from '../statistics.js';
import type { ThreadReply, Briefing, Message } from './thread.node.js';

const { graph, targets, settings, seconds, keepsStatistics } = workerData as Briefing;
const statistics = keepsStatistics ? new Statistics() : undefined;
const port = new WorkerPort<Message, ThreadReply | BlockHits>();
const deadline = new Deadline(port.signal, seconds);
const engine = await createEngine(graph, targets, settings, deadline, statistics);
const simulator = new FaultSimulator(graph, targets, settings.fill === 'x');
const run = { graph, targets, settings, deadline, statistics };
statistics?.lap('set-up');
let maker: PatternMaker;

async function obey(message: Message): Promise<void> {
  statistics?.lap('waiting');
  if ('detectability' in message) {
    const statusTable = new FaultStatusTable(message.undecided, message.statuses);
    maker = new PatternMaker(run, engine, simulator, message.detectability, statusTable);
    return;
  }
  if ('patterns' in message) {
    const own = targetsOfShare(run, message.share, message.shares);
    return port.reply(findHits(simulator, message.patterns, own, deadline));
  }
  for (const batch of message.news) maker.statusTable.record(batch);
  const round = await maker.make(message.order);
  port.reply({ ...round, stages: statistics?.take() });
  maker.statusTable.record({ ...round, patterns: [] });
}

port.serve(obey);
