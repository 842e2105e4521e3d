import fc from 'fast-check';
import { expect, it } from 'vitest';
import { assertGoals, Formula } from '../../encodings/formula.js';
import { GoodCircuit } from '../../encodings/good-circuit.js';
import { fromDimacs, NO_LITERAL, TRUE, withValue } from '../../encodings/literals.js';
import { MiterEncoder } from '../../encodings/miter.js';
import { FaultNames, lowerFault } from '../../src/models/faults/stuck-at.js';
import { designOf } from '../../src/workflows/circuit.js';
import { CdclSolver } from '../../src/sat/builtin/cdcl.js';
import { allTests, circuitsWithFault } from '../../src/testing/index.js';
import { bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';

function encode(circuit, fault) {
  const design = designOf(circuit);
  const formula = new Formula();
  const good = new GoodCircuit(design.graph, formula);
  const target = lowerFault(design.graph, new FaultNames(design).parse(fault));
  assertGoals(formula, new MiterEncoder(good).encode(target));
  return { formula, good, design };
}

it('has exactly the tests as its solutions, read as plain clauses', () => {
  fc.assert(
    fc.property(circuitsWithFault(SMALL), ({ circuit, fault }) => {
      const { formula, good, design } = encode(circuit, fault);
      const solver = new CdclSolver();
      formula.meanings.forEach(() => solver.addVariable());
      for (const clause of formula.clauses) solver.addImplication(TRUE, clause.map(fromDimacs));
      const solutions = fillsOf('x'.repeat(design.graph.sourceCount)).filter((vector) => {
        const literals = [...vector].flatMap((bit, source) =>
          good.literals[source] === NO_LITERAL ? [] : withValue(good.literals[source], Number(bit)),
        );
        solver.retract(0);
        return solver.assume(literals) && solver.solve(Infinity) === 'satisfiable';
      });
      expect(solutions).toEqual(allTests(circuit, fault).sort());
    }),
    { numRuns: runs(500) },
  );
});

it('encodes only the support region', () => {
  const circuit = bench(
    'INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); OUTPUT(z); y = AND(a, b); z = OR(b, c)',
  );
  const { formula, design } = encode(circuit, 'a /1');
  const nets = formula.meanings.map(({ gate }) => design.netlist.names[design.netOfGate[gate]]);
  expect([...new Set(nets)].sort()).toEqual(['a', 'b', 'y']);
});
