import { workerData } from 'node:worker_threads';
import { VariableNames } from '../models/faults/variables.js';
import { Deadline } from '../support/deadline.js';
import { WorkerPort } from '../support/worker-thread.node.js';
import { type ProofAnswer, proveCase } from './hard-case.js';
import { Prover } from './prover.js';
import type { ProofBriefing, ProofRequest } from './thread.node.js';

const { conflicts, seconds } = workerData as ProofBriefing;
const port = new WorkerPort<ProofRequest, ProofAnswer>();
const deadline = new Deadline(port.signal, seconds);
let prover: Prover;
let variables: VariableNames;

port.serve(async ({ circuit, target, heading }) => {
  if (circuit) {
    prover = new Prover(circuit.graph, { conflicts, deadline });
    variables = new VariableNames(circuit.gateNames);
  }
  const answer = await proveCase({ prover: () => prover, target, heading, variables });
  port.reply(typeof answer === 'object' && 'implications' in answer ? 'induction' : answer);
});
