// Every outcome of reading a damaged file is a result or an error that says where.
import { expect, it } from 'vitest';
import { checkCertificates, InputError, proveUntestable } from '../../src/index.js';
import { checkRefutation, parseDimacs, Rejection } from '../../src/proofs/lrat.js';
import { alu } from '../helpers/circuits.js';
import { MUTANTS, mutantsOf } from '../helpers/damage.js';
import { SAMPLES } from '../helpers/samples.js';

/** What is wrong with a file as a whole has no line. Nor has anything in JSON that parses. */
const OF_WHOLE_FILE =
  /there is no (circuit|module|library)|has no (outputs|port)|the top module|\.json: |\.stil: /;

function expectLocated(error, mutant, file) {
  const context = `${error.stack}\nin\n${mutant}`;
  expect(error instanceof InputError && error.file, context).toBeTruthy();
  expect(error.message, context).not.toMatch(/undefined|NaN|\[object/);
  if (error.line === undefined) expect(error.message, context).toMatch(OF_WHOLE_FILE);
  else if (error.file === file)
    expect(error.line, context).toBeLessThanOrEqual(mutant.split(/[\r\n]/).length);
}

it.each(SAMPLES)('damaged $name: a result or a located error', ({ text, file, read }) => {
  read(Buffer.from(text, 'latin1'), file);
  let refused = 0;
  for (const mutant of mutantsOf(text)) {
    try {
      read(Buffer.from(mutant, 'latin1'), file);
    } catch (error) {
      expectLocated(error, mutant, file);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(MUTANTS / 10);
  expect(refused).toBeLessThan(MUTANTS);
});

it('damaged LRAT and DIMACS: rejected with a place, or truly unsatisfiable', () => {
  const formula = 'c fault\np cnf 3 5\n1 2 0\n1 -2 0\n-1 3 0\n-1 -3 2 0\n-1 -2 0\n';
  const proof = '6 1 0 1 2 0\n6 d 1 2 0\n7 3 0 6 3 0\n8 0 6 7 5 4 0\n';
  const isSatisfiable = (clauses) => {
    const variables = [...new Set(clauses.flat().map(Math.abs))];
    const holds = (bits) => (literal) =>
      ((bits >> variables.indexOf(Math.abs(literal))) & 1) === Number(literal > 0);
    return [...Array(2 ** variables.length).keys()].some((bits) =>
      clauses.every((clause) => clause.some(holds(bits))),
    );
  };
  const pairs = [
    ...Array.from(mutantsOf(formula, 4 * MUTANTS), (mutant) => [mutant, proof]),
    ...Array.from(mutantsOf(proof, 4 * MUTANTS), (mutant) => [formula, mutant]),
    // Nothing may refute this one, which lacks the last clause.
    ...Array.from(mutantsOf(proof, 4 * MUTANTS), (one) => [formula.replace('-1 -2', '1 -2'), one]),
  ];
  const accepted = pairs.flatMap(([cnf, lrat]) => {
    try {
      const { clauses } = parseDimacs(cnf, 'a.cnf');
      checkRefutation(clauses, lrat, 'a.lrat');
      return [clauses];
    } catch (error) {
      expect(error).toBeInstanceOf(Rejection);
      expect(error.message).toMatch(/^a\.(cnf|lrat):(\d+: | the (formula|proof) )/);
      return [];
    }
  });
  expect(accepted.length).toBeGreaterThan(MUTANTS / 10);
  expect(accepted.filter(isSatisfiable)).toEqual([]);
});

it('a damaged folder of certificates verifies no other fault', async () => {
  const circuit = alu();
  const { files } = await proveUntestable(circuit);
  const { verified: untestable } = await checkCertificates(circuit, files);
  const names = [...files.keys()];
  let objections = 0;
  for (const name of [names[0], names[1], 'manifest.json']) {
    for (const mutant of mutantsOf(files.get(name), MUTANTS / 3)) {
      const result = await checkCertificates(circuit, new Map(files).set(name, mutant)).catch(
        (error) => expectLocated(error, mutant, name),
      );
      expect(untestable).toEqual(expect.arrayContaining(result?.verified ?? []));
      objections += Number(result?.rejected.length !== 0);
    }
  }
  expect(objections).toBeGreaterThan(MUTANTS / 3);
});
