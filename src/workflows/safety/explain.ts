import { Claim, claimOfAtom, type StateCube, stateOfAtom } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { findSites } from '../../report/sites.js';
import { Classifier, type SafetyVerdict } from '../../safety/classify.js';
import { isUpsetName } from '../../safety/faults.js';
import { lowerMission, type MissionMachine, type ProvedClass } from '../../safety/lowering.js';
import type { FaultSafety } from '../../safety/results.js';
import { builtinBackend } from '../../sat/builtin/cdcl.js';
import { workBudget } from '../../sequential/flow.js';
import { type FoundInvariant, withNeededFacts } from '../../sequential/proofs/needed-facts.js';
import { decideFromStart } from '../../sequential/tree/decide.js';
import { stateNamesOf } from '../../explain/sequence/signals.js';
import { allOf, plural, printable, quoteSome } from '../../support/wording.js';
import type { Circuit } from '../circuit.js';
import { resultOf, type SafetyOptions, waveformOf } from './classify.js';
import { startStudy, type Study } from './study.js';
import { showWitness } from './waveform.js';

export interface SafetyExplanation extends FaultSafety {
  /** For a safe or covered fault: the assumptions without any one of which no proof was found. */
  readonly assumptions?: readonly string[];
  /** And what holds in every cycle, a sentence each. */
  readonly invariant?: readonly string[];
  /** All that, or the run that shows a dangerous fault, as lines of text. */
  readonly text: readonly string[];
  /** As in the results of `classifyFaults`. */
  waveformOf(format: 'vcd' | 'v'): Promise<Iterable<string>>;
}

const MOST_LINES = 12;
const MOST_CYCLES = 64;
/** Of the budget for the fault itself, for each try at a proof with one assumption less. */
const SHARE_FOR_TRIAL = 0.02;

/**
 * Classifies one fault in mission mode, and says why it has that class. A name such as `q /U` is an upset.
 * @throws InputError
 */
export async function explainSafety(
  circuit: Circuit,
  faultName: string,
  options: Pick<
    SafetyOptions,
    | 'alarms'
    | 'latency'
    | 'resetState'
    | 'seed'
    | 'conflicts'
    | 'timeLimit'
    | 'signal'
    | 'onWarning'
  > = {},
): Promise<SafetyExplanation> {
  const model = isUpsetName(faultName) ? 'upset' : 'stuck-at';
  const study = await startStudy(circuit, { ...options, model });
  const { mission, names, machineFor, work } = study;
  const fault = names.parse(faultName);
  const name = names.nameOf(fault);
  const classifier = new Classifier({ mission, machineFor, faults: Int32Array.of(fault) }, work);
  const [verdict] = await work.deadline.within(0.7, () => classifier.classify());
  const [{ module }] = findSites(mission.plan.assembly, [name]);
  const reasons =
    'invariant' in verdict
      ? await findReasons(study, fault, verdict.safety, verdict.invariant)
      : undefined;
  const text = [
    `${name} is ${verdict.safety}, with ${study.assumed.join(', ')}.`,
    '',
    ...(reasons
      ? describeProof(study, verdict, reasons)
      : await describeRun(study, fault, verdict)),
  ];
  return {
    ...{ ...resultOf(name, module.slice(0, -1), verdict), ...reasons, text: text.map(printable) },
    waveformOf: (format) => waveformOf(study, fault, verdict, format),
  };
}

type Reasons = Required<Pick<SafetyExplanation, 'assumptions' | 'invariant'>>;

/** Drops each assumption in turn, for good if the fault is still proved. */
async function findReasons(
  study: Study,
  fault: Injection,
  claim: ProvedClass,
  found: FoundInvariant,
): Promise<Reasons> {
  const { mission, work } = study;
  const { settings, deadline } = work;
  const { rules } = mission.monitored;
  let best = { kept: [...rules.keys()], lowered: study.machineFor(claim), invariant: found };
  for (const rule of rules.keys()) {
    const kept = best.kept.filter((other) => other !== rule);
    const lowered = lowerMission(mission, claim, kept);
    const { machine, trigger } = lowered;
    const job = { machine, trigger, faults: Int32Array.of(fault), seed: settings.seed };
    const budget = SHARE_FOR_TRIAL * workBudget(machine, settings.conflicts);
    const decision = (await decideFromStart({ ...job, work: budget }, work)).get(0);
    if (decision && 'invariant' in decision) best = { kept, lowered, ...decision };
  }
  const { cubes } = await withNeededFacts(best.lowered.machine, fault, best.invariant, {
    ...{ ...settings, backend: builtinBackend, deadline },
  });
  return {
    assumptions: best.kept.map((rule) => rules[rule].name),
    invariant: inWords(study, best.lowered, cubes),
  };
}

function inWords(
  { mission }: Study,
  lowered: MissionMachine,
  cubes: readonly StateCube[],
): string[] {
  const { plan } = mission;
  const own = stateNamesOf(plan);
  const names = [
    ...Array.from(plan.machine.states, (_, at) => own[at] ?? "an input's last level"),
    ...lowered.addedStates.map((name) => `[${name}]`),
    ...(plan.design.access.monitors ?? []).flatMap(({ name, initial }) =>
      Array.from(initial, (_, at) => `[flip-flop ${at + 1} of ${name}]`),
    ),
  ];
  const isEqual = (cube: StateCube): boolean =>
    cube.length === 1 && claimOfAtom(cube[0]) === Claim.Differs;
  const equal = new Set(cubes.filter(isEqual).map(([claimed]) => stateOfAtom(claimed)));
  const apart = own.filter((_, state) => !equal.has(state));
  const phrase = (claimed: number): string => {
    const [name, claim] = [names[stateOfAtom(claimed)], claimOfAtom(claimed)];
    if (claim === Claim.Differs) return `${name} is wrong`;
    return `${claim < Claim.Faulty0 ? '' : 'the faulty '}${name} is ${claim & 1}`;
  };
  const others = cubes.filter((cube) => !isEqual(cube)).sort((a, b) => a.length - b.length);
  return [
    apart.length > 0
      ? `The fault changes no flip-flop but ${quoteSome(apart)}.`
      : 'The fault changes no flip-flop.',
    ...new Set(others.map((cube) => `It is never so that ${allOf(cube.map(phrase))}.`)),
  ];
}

function describeProof({ mission }: Study, { safety }: SafetyVerdict, reasons: Reasons): string[] {
  const { assumptions, invariant } = reasons;
  const more = invariant.length - MOST_LINES;
  return [
    ...assumptions.map((name) => `The proof needs the assumption ${name}.`),
    ...(assumptions.length === 0 && mission.monitored.rules.length > 0
      ? ['The proof needs no assumption.']
      : []),
    `This holds in every legal cycle${safety === 'covered' ? ' until an alarm is raised' : ''}:`,
    ...invariant.slice(0, MOST_LINES).map((line) => `  ${line}`),
    ...(more > 0 ? [`  --json lists ${more} more.`] : []),
    safety === 'safe'
      ? 'In those states, no legal input makes an output wrong.'
      : 'An output can be wrong, but in those states the alarm always comes in time.',
  ];
}

async function describeRun(
  study: Study,
  fault: Injection,
  verdict: SafetyVerdict,
): Promise<string[]> {
  if (verdict.safety === 'undecided')
    return [
      verdict.reason === 'unknown'
        ? 'What it does depends on a black box, a race or another source of X.'
        : 'The budget ran out. Raise --conflicts or --time-limit.',
    ];
  if (verdict.safety !== 'dangerous') return [];
  const { patterns, wrong, upset, start } = await showWitness(study, fault, verdict.witness);
  const { names } = study.mission.plan;
  const first = Math.max(0, patterns.length - MOST_CYCLES);
  const rows = [
    ...names.inputs.map((name, at) => [name, patterns.map((one) => one.stimulus[at]).join('')]),
    ...wrong.flatMap(({ name, good, faulty }) => [
      [name, good],
      [`${name}, faulty`, faulty],
    ]),
  ];
  const width = rows.reduce((most, [name]) => Math.max(most, name.length), 0);
  const chosen = stateNamesOf(study.mission.plan).flatMap((name, state) =>
    start.has(state) && study.machineFor('safe').startInputs.has(state)
      ? `${name}=${start.get(state)}`
      : [],
  );
  return [
    `This legal run of ${plural(patterns.length, 'cycle')} makes ${quoteSome(wrong.map(({ name }) => name))} wrong${study.mission.alarms.length > 0 ? ', and no alarm comes in time' : ''}.`,
    ...(chosen.length > 0 ? [`It starts with ${quoteSome(chosen, MOST_LINES)}.`] : []),
    ...(upset ? [`The upset strikes at the start of cycle ${upset.cycle + 1}.`] : []),
    ...(first > 0 ? [`Here it is from cycle ${first + 1} on.`] : []),
    ...rows.map(([name, values]) => `  ${name.padEnd(width)}  ${values.slice(first)}`),
  ];
}
