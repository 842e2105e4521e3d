import { targetAt } from '../../encodings/target.js';
import { createEngine } from '../atpg/engines/create.js';
import { Effort } from '../atpg/engines/engine.js';
import { casesOf } from '../models/model.js';
import { type OracleName, ORACLES } from '../oracles/table.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import { askFor, type TestGenerator } from '../testing/test-generator.js';
import {
  type Answer,
  answersWanted,
  EngineFailure,
  type FaultSet,
  readAnswer,
  type Respondent,
  type EngineAdapter,
} from './adapter.js';

export type EngineName = 'sat' | 'miter' | OracleName;

/** The name under which an engine that is not ours appears. */
export const OUTSIDE = 'outside';

const ORACLE_NAMES = Object.keys(ORACLES) as OracleName[];
const ENGINE_NAMES: readonly string[] = ['sat', 'miter', ...ORACLE_NAMES];

/** To judge an outside engine, one of ours that decides every fault is enough. */
export function chooseAdapters(
  names: readonly string[] | undefined,
  outside?: EngineAdapter,
): EngineAdapter[] {
  const chosen = names ?? (outside ? ['sat'] : ['sat', ...ORACLE_NAMES]);
  if (!Array.isArray(chosen) || (chosen.length === 0 && !outside)) {
    throw new InputError(`engines takes a list of one or more of ${ENGINE_NAMES.join(', ')}.`);
  }
  const ours = [...new Set(chosen)].map((name) => {
    if (name === 'sat' || name === 'miter') return satAdapter(name);
    if (ENGINE_NAMES.includes(name)) return oracleAdapter(name);
    const remedy = suggest(String(name), ENGINE_NAMES, `Use ${ENGINE_NAMES.join(', ')}.`);
    throw new InputError(`there is no engine ${quote(String(name))} to crosscheck. ${remedy}`);
  });
  return outside ? [...ours, outside] : ours;
}

async function askCaseByCase(faultSet: FaultSet, fault: number, ask: Respondent): Promise<Answer> {
  let isOpen = faultSet.untargeted?.has(fault) ?? false;
  let backtracks: number | undefined;
  for (const target of casesOf(faultSet, fault)) {
    const answer = await ask(target);
    if (answer.backtracks !== undefined) backtracks = (backtracks ?? 0) + answer.backtracks;
    if (answer.verdict === 'detected') return { ...answer, backtracks };
    isOpen ||= answer.verdict === 'aborted';
  }
  return { verdict: isOpen ? 'aborted' : 'untestable', backtracks };
}

function satAdapter(name: 'sat' | 'miter'): EngineAdapter {
  return {
    name,
    async open(faultSet) {
      const { graph, targets, settings, deadline } = faultSet;
      const engine = await createEngine(graph, targets, { ...settings, engine: name }, deadline);
      const ask = (fault: number, effort: Effort): Promise<Answer> =>
        askCaseByCase(faultSet, fault, async (target) => {
          const verdict = await engine.begin(target, effort);
          return verdict === 'detected' ? { verdict, cube: engine.finish() } : { verdict };
        });
      return async (fault) => {
        const insist = (): Promise<Answer> => ask(fault, Effort.Utmost);
        if (name === 'miter') return insist();
        const answer = await ask(fault, Effort.Quick);
        return answer.verdict === 'aborted' ? insist() : { ...answer, insist };
      };
    },
  };
}

function oracleAdapter(name: OracleName): EngineAdapter {
  return {
    name,
    open(faultSet) {
      const { graph, targets, settings, deadline } = faultSet;
      const oracle = ORACLES[name](graph);
      const { backtracks, coneWidth } = settings;
      const limits = { backtracks, coneWidth, shouldStop: () => deadline.passed };
      return (fault) =>
        askCaseByCase(faultSet, fault, (target) => oracle.solve(targetAt(targets, target), limits));
    },
  };
}

export function functionAdapter(generate: TestGenerator): EngineAdapter {
  return {
    name: OUTSIDE,
    needsPlainGates: true,
    open:
      ({ circuit, graph, names }) =>
      async (fault) => {
        const word = await askFor(generate, circuit, names[fault]);
        const answer = readAnswer(word, graph);
        if (answer) return answer;
        const given = `the answer for ${quote(names[fault])} is ${quote(word)}`;
        throw new EngineFailure('nonsense', `${given}, not ${answersWanted(graph)}.`);
      },
  };
}
