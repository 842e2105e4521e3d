import { type Fault, FaultNames } from '../models/faults/stuck-at.js';
import { decodeText, splitLines } from '../formats/decode.js';
import { designOf } from '../workflows/circuit.js';
import { InputError } from '../support/errors.js';
import { plural, quote, quoteSome } from '../support/wording.js';
import { type Answer, answersWanted, EngineFailure, type FaultSet, readAnswer } from './adapter.js';

/** Reads what a tool printed: for each fault, in any order, its name and then its answer. */
export function readToolOutput(output: Uint8Array, faultSet: FaultSet): Answer[] {
  try {
    const answers = readLines(splitLines(decodeText(output), 'a list of answers'), faultSet);
    const missing = faultSet.names.filter((_, fault) => !answers[fault]);
    if (missing.length === 0) return answers;
    const which = `${plural(missing.length, 'fault')}: ${quoteSome(missing, 3)}`;
    throw new InputError(`there is no answer for ${which}. Print 'aborted' to give one up.`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new EngineFailure('nonsense', `its output cannot be read: ${error.message}`);
  }
}

function readLines(lines: readonly string[], { circuit, graph, targets }: FaultSet): Answer[] {
  const names = new FaultNames(designOf(circuit));
  const indexOf = new Map<Fault, number>(Array.from(targets.injections, (f, index) => [f, index]));
  const answers: Answer[] = [];
  lines.forEach((text, at) => {
    const place = { line: at + 1 };
    const words = text.trim().split(/\s+/);
    const isAnswer = words.slice(-2).some((word) => /\/[01]$/.test(word));
    // A net's name may start with a star, but not with a hash.
    if (words[0] === '' || words[0][0] === '#' || (words[0][0] === '*' && !isAnswer)) return;
    if (!isAnswer) {
      const remedy = "A line is a fault and its answer, such as 'a->y /1 10x'.";
      throw new InputError(`${quote(text.trim())} is no answer. ${remedy}`, place);
    }
    // A circuit without inputs has the empty stimulus.
    const word = /\/[01]$/.test(words[words.length - 1]) ? '' : (words.pop() as string);
    const name = words.join(' ');
    const fault = indexOf.get(names.parse(name, place));
    if (fault === undefined) throw new InputError(`${quote(name)} was not asked for.`, place);
    if (answers[fault]) throw new InputError(`${quote(name)} is answered twice.`, place);
    const answer = readAnswer(word, graph);
    if (!answer) throw new InputError(`${quote(word)} is not ${answersWanted(graph)}.`, place);
    answers[fault] = answer;
  });
  return answers;
}
