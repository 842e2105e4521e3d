import type { GateGraph } from '../../encodings/graph.js';
import type { Work } from '../atpg/flow/run.js';
import { workersForJobs } from '../support/address-space.node.js';
import { WorkerThread } from '../support/worker-thread.node.js';
import type { ProofAnswer, HardCase } from './hard-case.js';

/** What a worker is started with. */
export interface ProofBriefing {
  readonly conflicts: number;
  readonly seconds: number;
}

export interface ProofRequest extends Pick<HardCase, 'target' | 'heading'> {
  /** Absent if it is that of the request before. */
  readonly circuit?: { readonly graph: GateGraph; readonly gateNames: readonly string[] };
}

export function startProofThreads(most: number, work: Work): ProofThread[] {
  const length = workersForJobs(work.settings.jobs, work.onWarning);
  return Array.from({ length: Math.min(length, most) }, () => new ProofThread(work));
}

export class ProofThread {
  private readonly worker: WorkerThread<ProofRequest, ProofAnswer>;
  private graph: GateGraph | undefined;

  constructor({ settings: { conflicts }, deadline, onWarning }: Work) {
    const briefing: ProofBriefing = { conflicts, seconds: deadline.millisecondsLeft / 1000 };
    const { signal } = deadline;
    this.worker = new WorkerThread('proof-worker.js', briefing, { signal, onWarning });
  }

  /** Nothing if the worker dies. */
  prove({
    graph,
    variables: { gateNames },
    target,
    heading,
  }: HardCase): Promise<ProofAnswer | undefined> {
    const circuit = graph === this.graph ? undefined : { graph, gateNames };
    this.graph = graph;
    this.worker.send({ circuit, target, heading });
    return this.worker.receive();
  }

  end(): void {
    this.worker.end();
  }
}
