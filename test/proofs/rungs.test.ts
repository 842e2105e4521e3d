import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toDimacs, variableOf } from '../../encodings/literals.js';
import { GoodCircuit } from '../../encodings/good-circuit.js';
import { CutMiter } from '../../encodings/cut-miter.js';
import { MiterEncoder } from '../../encodings/miter.js';
import { encodeSweptMiter } from '../../encodings/swept-miter.js';
import { designOf } from '../../src/workflows/circuit.js';
import { Sweep } from '../../src/atpg/engines/sweep.js';
import { formatVector } from '../../src/circuit/vector.js';
import { FaultNames, lowerFault } from '../../src/models/faults/stuck-at.js';
import { LoggingSolver } from '../../src/proofs/logging-solver.js';
import { checkRefutation } from '../../src/proofs/lrat.js';
import { MiterClauses } from '../../src/proofs/miter-clauses.js';
import { refutationOfSweep } from '../../src/proofs/sweep-refutation.js';
import { CdclSolver } from '../../src/sat/builtin/cdcl.js';
import { Random } from '../../src/support/random.js';
import { listFaults } from '../../src/index.js';
import { allTests, circuits } from '../../src/testing/index.js';
import { fillsOf, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';

/** Holds a refutation to what `check` asks: the miter's clauses, and steps that follow. */
function expectCertificate(graph, target, { axioms, lemmas, meaningOf, merged }) {
  const formula = axioms.map((axiom) => axiom.map(toDimacs));
  const meanings = new Map(
    [...axioms.flat(), ...(merged ?? [])].map((one) => [
      variableOf(one),
      meaningOf(variableOf(one)),
    ]),
  );
  const isSwept = merged !== undefined;
  expect(new MiterClauses(graph).findForeign(target, formula, meanings, { isSwept })).toBe(-1);
  const steps = lemmas.map(({ literals, hints }, index) =>
    [axioms.length + index + 1, ...literals.map(toDimacs), 0, ...hints, 0].join(' '),
  );
  checkRefutation(formula, steps.join('\n'));
}

function forEachFault(check) {
  fc.assert(
    fc.property(circuits({ ...SMALL, maxGates: 25 }), (circuit) => {
      const design = designOf(circuit);
      const faultCheck = check(design.graph);
      const names = new FaultNames(design);
      for (const fault of listFaults(circuit))
        faultCheck(lowerFault(design.graph, names.parse(fault)), allTests(circuit, fault));
    }),
    { numRuns: runs(150) },
  );
}

it('decides each fault by sweeping, and certifies each proof in the swept miter', () => {
  let certified = 0;
  forEachFault((graph) => {
    const sweep = new Sweep(graph, new LoggingSolver());
    return (target, tests) => {
      const slices = sweep.decide(target);
      let step = slices.next();
      while (!step.done) step = slices.next();
      const { verdict, cube } = step.value;
      expect(verdict).toBe(tests.length > 0 ? 'detected' : 'untestable');
      if (cube) expect(tests).toEqual(expect.arrayContaining(fillsOf(formatVector(cube))));
      if (cube) return;
      expectCertificate(graph, target, refutationOfSweep(sweep));
      certified++;
    };
  });
  expect(certified).toBeGreaterThan(runs(150));
});

it('leaves a testable fault a solution, wherever its miter is merged', () => {
  const [solver, random] = [new CdclSolver(), new Random(1)];
  let solved = 0;
  forEachFault((graph) => (target, tests) => {
    if (tests.length === 0) return;
    const merged = new Set([...graph.kinds.keys()].filter(() => random.below(4) === 0));
    solver.reset();
    encodeSweptMiter(new MiterEncoder(new GoodCircuit(graph, solver)), target, merged);
    expect(solver.solve(Infinity)).toBe('satisfiable');
    solved++;
  });
  expect(solved).toBeGreaterThan(runs(150));
});

it('refutes only untestable faults in a cut window, from clauses of the plain miter', () => {
  let certified = 0;
  forEachFault((graph) => {
    const miter = new CutMiter(graph);
    return (target, tests) => {
      for (const size of [1, 3, 100]) {
        const sink = new LoggingSolver();
        const isWhole = miter.write(sink, target, { forward: size, back: size });
        const isRefuted = sink.solve(Infinity) === 'unsatisfiable';
        if (isRefuted || isWhole) expect(isRefuted).toBe(tests.length === 0);
        if (!isRefuted) continue;
        expectCertificate(graph, target, sink.refutation());
        certified++;
      }
    };
  });
  expect(certified).toBeGreaterThan(runs(150));
});
