// What a campaign, which grows a tree of runs, can add to one sequence.
import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import type { Work } from '../atpg/flow/run.js';
import { X } from '../circuit/vector.js';
import type { TestSequence } from '../simulation/cycles/test-sequence.js';
import { Deadline } from '../support/deadline.js';
import { startFor } from './proofs/equivalence.js';
import { twoValued } from './proofs/invariant.js';
import type { FoundInvariant } from './proofs/needed-facts.js';
import { chooseRun } from './search/run-choice.js';
import { Campaign } from './tree/campaign.js';
import { decideFromStart } from './tree/decide.js';

/** The work of one look ahead, for each gate: at first, and at most. It doubles while little is found. */
const [FIRST_LOOK, LONGEST_LOOK] = [200, 6400];
/** Until a look is this long, a run must leave this share of the machine's freedom. */
const [DARING_LOOK, LEAST_FREEDOM] = [1600, 0.8];

/** By open fault that has no test from one state with no X, and so has none at all. */
export async function proveByCampaign(
  current: TestSequence,
  work: number,
  run: Work,
): Promise<Map<number, FoundInvariant>> {
  const { machine } = current.lanes;
  const open = current.undetectedFaults;
  const decisions = await decideFromStart(
    {
      machine: twoValued(machine, startFor(machine, current.state)),
      faults: Int32Array.from(open, ({ fault }) => fault),
      seed: run.settings.seed,
      work,
    },
    run,
  );
  return new Map(
    [...decisions].flatMap(([at, one]) =>
      'invariant' in one ? [[open[at].index, one.invariant]] : [],
    ),
  );
}

/**
 * Looks ahead with a campaign, appends its best run, and does so again. That steers the sequence past
 * the dead ends into which random vectors, and tests for one fault at a time, would lead it.
 */
export async function growByCampaigns(
  current: TestSequence,
  work: number,
  { settings, deadline }: Work,
  onGrowth: () => void,
): Promise<void> {
  const { machine } = current.lanes;
  if (hasLiveUnknown(machine.graph)) return;
  for (
    let [left, look] = [work, FIRST_LOOK];
    left > 0 && look <= LONGEST_LOOK && !deadline.passed;
  ) {
    const open = current.undetectedFaults.filter(({ differences }) =>
      differences.every((one) => (one & 3) !== X),
    );
    if (open.length === 0 || current.state.includes(X)) return;
    const slice = Math.min(left, look * machine.graph.gateCount);
    const job = {
      machine: { ...machine, initial: current.state },
      faults: Int32Array.from(open, ({ fault }) => fault),
      differences: open.map(({ differences }) => differences),
      seed: settings.seed + current.vectors.length + look,
      work: slice,
    };
    const decisions = await new Campaign(job, deadline).run();
    const best = chooseRun(
      current,
      [...decisions.values()].flatMap((one) => ('witness' in one ? one.witness : [])),
      job.seed,
      look < DARING_LOOK ? LEAST_FREEDOM : 0,
      deadline,
    );
    if (best) await current.extend(best, new Deadline());
    else look *= 2;
    left -= slice;
    onGrowth();
  }
}
