import { digestOf } from '../../proofs/manifest.js';
import { type MissionFaults, missionFaults } from '../../safety/faults.js';
import { lowerMission, type MissionMachine, type ProvedClass } from '../../safety/lowering.js';
import { type MissionOptions, MissionPlan, SAFETY_MODELS } from '../../safety/mission.js';
import { requireLegalRuns } from '../../sequential/legal/vacuity.js';
import { digestOfLines } from '../../support/digest.js';
import { InputError } from '../../support/errors.js';
import { once } from '../../support/once.js';
import { oneOf, plural, quote } from '../../support/wording.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { startWork, type Task } from '../resolve.js';

/** @internal A mission, with the machines and the faults that it lowers to. */
export interface PreparedMission {
  readonly circuit: Circuit;
  readonly mission: MissionPlan;
  readonly names: MissionFaults;
  /** What its classes take for granted, in a few words each. */
  readonly assumed: readonly string[];
  machineFor(claim: ProvedClass): MissionMachine;
}

/** @internal */
export interface Study extends PreparedMission {
  readonly work: Task;
}

/** @internal @throws InputError */
export function prepareMission(circuit: Circuit, options: MissionOptions): PreparedMission {
  const { model = SAFETY_MODELS[0] } = options;
  if (!SAFETY_MODELS.includes(model))
    throw new InputError(`model takes ${oneOf(SAFETY_MODELS)} here, not ${quote(String(model))}.`);
  const mission = new MissionPlan(assemblyOf(circuit), options);
  const machines = {
    safe: once(() => lowerMission(mission, 'safe')),
    covered: once(() => lowerMission(mission, 'covered')),
  };
  return {
    ...{ circuit, mission, names: missionFaults(mission.plan.assembly, model) },
    assumed: listPremises(mission),
    machineFor: (claim) => machines[claim](),
  };
}

/** @internal Checks the options, and starts the clock of the time limit. */
export async function startStudy(circuit: Circuit, options: MissionOptions): Promise<Study> {
  const work = startWork('safety', { ...options, model: undefined });
  const { collapse, latency } = work.settings;
  if (collapse !== 'equivalence' && collapse !== 'none')
    throw new InputError(
      `--collapse ${collapse} leaves out faults that may have another class. Use equivalence or none.`,
    );
  const prepared = prepareMission(circuit, options);
  if (latency > 0 && prepared.mission.alarms.length === 0)
    work.onWarning?.('--latency has no effect without --alarm.');
  const { machine, rules: sinks } = prepared.machineFor('safe');
  const rules = prepared.mission.monitored.rules.map((rule, at) => ({ ...rule, sink: sinks[at] }));
  await requireLegalRuns({ machine, rules }, work.deadline, 'any');
  return { ...prepared, work };
}

/** @internal Of all that the classes depend on. The design's digest covers its monitors. */
export const digestOfMission = async ({ options, plan }: MissionPlan): Promise<string> =>
  digestOfLines([JSON.stringify(options), await digestOf(plan.design)]);

function listPremises({ plan, monitored, options }: MissionPlan): string[] {
  const { alarms, latency, resetState } = options;
  const { netlist, access } = plan.design;
  const { mask = [], mission } = plan.assembly.restrictions;
  const resets = Object.entries(mission?.reset ?? {}).map(([name, on]) => `${name}=${on}`);
  const state = resetState?.replace(/^(.)\1+$/, '$1');
  const ties = [...access.ties].filter(
    ([net, { cause }]) =>
      !cause.endsWith('clock') && mission?.reset?.[netlist.names[net]] === undefined,
  );
  return [
    resets.length > 0
      ? `the state after the reset ${resets.join(' ')}`
      : state === undefined
        ? 'any initial state'
        : `the reset state ${state}`,
    ...monitored.rules.map(({ name }) => `the assumption ${name}`),
    ...ties.map(([net, { value }]) => `${netlist.names[net]}=${value}`),
    ...mask.map((name) => `${name} masked`),
    ...(alarms.length === 0
      ? ['no alarm']
      : [...alarms.map((name) => `the alarm ${name}`), `a latency of ${plural(latency, 'cycle')}`]),
  ];
}
