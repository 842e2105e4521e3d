import { workerData } from 'node:worker_threads';
import { Deadline } from '../../support/deadline.js';
import { Random } from '../../support/random.js';
import { WorkerPort } from '../../support/worker-thread.node.js';
import type { SequenceFinding } from '../finding.js';
import { SatEngine } from '../sat-engine.js';
import { Breeder } from '../search/breeder.js';
import { SequenceLibrary } from '../search/library.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { TestSequence } from '../../simulation/cycles/test-sequence.js';
import type { SequenceBriefing, Share, ShareResult } from './messages.js';

const { machine, seed, number, seconds } = workerData as SequenceBriefing;
const port = new WorkerPort<Share, ShareResult>();
const deadline = new Deadline(port.signal, seconds);
const random = new Random(seed, number);
const breeder = new Breeder(machine.inputs.length, random);
const library = new SequenceLibrary(random);
const engine = new SatEngine(machine, breeder, deadline, library);
const current = new TestSequence(new LaneMachine(machine, 0), new Int32Array(0));
const workDone = (): number => engine.work + current.lanes.cost;

async function target(share: Share): Promise<ShareResult> {
  const before = workDone();
  current.state = share.state;
  breeder.seeds = [...share.seeds];
  library.stored = share.stored;
  engine.takeFacts(share.facts);
  engine.resample();
  const findings = new Map<number, SequenceFinding>();
  for (const undetected of share.faults) {
    await deadline.pause();
    if (deadline.passed || workDone() - before > share.budget) break;
    findings.set(undetected.index, await engine.target(current, undetected, share.limit));
  }
  return { findings, facts: engine.shareFacts(current), work: workDone() - before };
}

port.serve(async (share) => port.reply(await target(share)));
