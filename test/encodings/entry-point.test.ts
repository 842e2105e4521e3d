import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeMiter, encodeTimeFrames, SatSolver } from '../../src/api/encodings.js';
import { findTest, gradeTests, InputError, listFaults, parseCircuit } from '../../src/index.js';
import { allTests, circuitsWithFault } from '../../src/testing/index.js';
import { accumulator, alu, bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { runs, some } from '../helpers/effort.js';
import { installed } from '../helpers/installed.js';

const isSatisfiable = (solver, assumptions) =>
  solver.solve({ assumptions }).status === 'satisfiable';
const satisfies = (model, clauses) =>
  clauses.every((clause) => clause.some((literal) => model.includes(literal)));

describe('encodeMiter', () => {
  it('has exactly the tests as its solutions, and gives whole models', () => {
    const property = fc.property(circuitsWithFault(SMALL), ({ circuit, fault }) => {
      const miter = encodeMiter(circuit, fault);
      const solver = new SatSolver(miter);
      const nets = [...circuit.inputs, ...circuit.flipFlops];
      const solutions = fillsOf('x'.repeat(nets.length)).flatMap((vector) => {
        const assumptions = nets.map((net, at) => miter.literalOf(net, Number(vector[at])));
        const { model } = solver.solve({ assumptions });
        if (model) expect(satisfies(model, miter.clauses)).toBe(true);
        return model ? [miter.testOf(model).stimulus] : [];
      });
      expect(solutions).toEqual(allTests(circuit, fault).sort());
    });
    fc.assert(property, { numRuns: runs(200) });
  });

  it.each(['transition', 'path-delay', 'bridging'])('encodes %s faults', async (model) => {
    const circuit = accumulator();
    for (const fault of some((await listFaults(circuit, { model })).slice(0, 60), 6)) {
      const miter = encodeMiter(circuit, fault, { model });
      const result = new SatSolver(miter).solve();
      const { status } = await findTest(circuit, fault, { model });
      expect(result.status).toBe(status === 'detected' ? 'satisfiable' : 'unsatisfiable');
      if (!result.model) continue;
      const options = { model, faults: [fault] };
      const { summary } = await gradeTests(circuit, [miter.testOf(result.model)], options);
      expect(summary).toMatchObject({ detected: 1, wrongResponses: 0 });
    }
  });

  it('gives the same answers however the clauses reach the solver', () => {
    const property = fc.property(circuitsWithFault(SMALL), fc.nat(), ({ circuit, fault }, pick) => {
      const miter = encodeMiter(circuit, fault);
      const direct = new SatSolver(miter);
      const { variableCount, clauses } = miter;
      const unit = [((pick >> 1) % variableCount) + 1].map((one) => (pick & 1 ? one : -one));
      direct.addClause(unit);
      const lists = [[...clauses, unit], [unit, ...clauses], structuredClone([...clauses, unit])];
      const solvers = lists.map((list) => new SatSolver({ variableCount, clauses: list }));
      const results = [direct, ...solvers].map((solver) => solver.solve());
      expect(new Set(results.map(({ status }) => status)).size).toBe(1);
      for (const { model } of results) if (model) expect(satisfies(model, lists[0])).toBe(true);
    });
    fc.assert(property, { numRuns: runs(200) });
  });

  it('honours changes to its list of clauses, and keeps them from other miters', () => {
    const circuit = alu();
    const [longer, shorter] = [encodeMiter(circuit, 'a0 /1'), encodeMiter(circuit, 'a0 /1')];
    const a0 = longer.literalOf('a0', 1);
    longer.clauses.push([a0]);
    expect(isSatisfiable(new SatSolver(longer))).toBe(false);
    const units = shorter.clauses.splice(shorter.clauses.findIndex(({ length }) => length === 1));
    expect(units).toContainEqual([-a0]);
    expect(isSatisfiable(new SatSolver(shorter), [a0])).toBe(true);
    const fresh = new SatSolver(encodeMiter(circuit, 'a0 /1'));
    expect([isSatisfiable(fresh), isSatisfiable(fresh, [a0])]).toEqual([true, false]);
  });

  it('keeps apart the solvers of many faults, in whatever order they search', () => {
    const circuit = alu();
    const faults = some(listFaults(circuit), 12);
    const alone = faults.map((fault) => new SatSolver(encodeMiter(alu(), fault)).solve());
    const solvers = faults.map((fault) => new SatSolver(encodeMiter(circuit, fault)));
    expect(solvers.map((solver) => solver.solve())).toEqual(alone);
    const again = solvers.toReversed().map((solver) => solver.solve().status);
    expect(again.reverse()).toEqual(alone.map(({ status }) => status));
  });

  it('looks beyond the first output that a fault reaches', () => {
    const circuit = bench(
      'INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); OUTPUT(z); y = AND(a, b); n = NOT(c); z = OR(a, n)',
    );
    const miter = encodeMiter(circuit, 'a /0');
    const [b, c] = ['b', 'c'].map((net) => miter.literalOf(net, 1));
    const testWith = (assumptions) =>
      miter.testOf(new SatSolver(miter).solve({ assumptions }).model).stimulus;
    expect([testWith([-b]), testWith([-c])]).toEqual(['101', '110']);
    expect(new SatSolver(miter).solve({ assumptions: [-b, -c] }).core).toEqual([-b, -c]);
  });

  it('gives whole models where a net may be X', () => {
    const circuit = parseCircuit(`module m(a, b, c, y, z); input a, b, c; output y, z;
      and (p, a, 1'bx); xor (q, p, b); or (y, q, c); xnor (z, p, c); endmodule`);
    for (const fault of listFaults(circuit)) {
      const miter = encodeMiter(circuit, fault);
      const { model } = new SatSolver(miter).solve();
      const plain = { ...miter, clauses: structuredClone(miter.clauses) };
      expect(model ? satisfies(model, miter.clauses) : isSatisfiable(new SatSolver(plain))).toBe(
        Boolean(model),
      );
    }
  });

  it('maps variables to nets and frames', () => {
    const miter = encodeMiter(accumulator(), 'sum1 /R', { model: 'transition' });
    for (const frame of [0, 1]) {
      const variable = miter.literalOf('d0', 1, frame);
      expect(miter.variables[variable - 1]).toEqual({ role: 'good', net: 'd0', frame });
    }
  });

  it('refuses unknown names, and a model that is no test', () => {
    const miter = encodeMiter(alu(), 'a0 /0');
    expect(() => encodeMiter(alu(), 'nothing /0')).toThrow(InputError);
    expect(() => miter.literalOf('a00', 1)).toThrow(/no net 'a00'/);
    expect(() => miter.literalOf('a0', 1, 1)).toThrow(/no frame/);
    expect(() => miter.testOf([])).toThrow(/no test/);
  });
});

describe('encodeTimeFrames', () => {
  const shifter = bench('INPUT(a); OUTPUT(q); p = DFF(a); q = DFF(p)');

  it.each([
    [undefined, ['01', '01', '01']],
    ['10', ['0', '1', '01']],
    ['x1', ['1', '', '01']],
  ])('starts in the state %s', (resetState, expected) => {
    const cnf = encodeTimeFrames(shifter, 3, { resetState });
    const solver = new SatSolver(cnf);
    const valuesIn = (frame) =>
      [0, 1].filter((value) => isSatisfiable(solver, [cnf.literalOf('q', value, frame)])).join('');
    expect([0, 1, 2].map(valuesIn)).toEqual(expected);
    expect(isSatisfiable(solver, [cnf.literalOf('a', 1, 0), cnf.literalOf('q', 0, 2)])).toBe(false);
  });

  it.each([0, 1.5, 1e9])('refuses %d frames', (frames) => {
    expect(() => encodeTimeFrames(shifter, frames)).toThrow(InputError);
  });
});

describe('SatSolver', () => {
  it('agrees with enumeration as clauses arrive, with models and cores that hold', () => {
    const literal = fc.constantFrom(1, 2, 3, 4, 5, -1, -2, -3, -4, -5);
    const literals = (minLength) => fc.array(literal, { minLength, maxLength: 4 });
    const models = fillsOf('xxxxx').map((bits) =>
      [...bits].map((bit, at) => (bit === '1' ? at + 1 : -at - 1)),
    );
    const steps = fc.array(fc.tuple(literals(1), literals(0)), { maxLength: 25, size: 'max' });
    const property = fc.property(steps, (given) => {
      const solver = new SatSolver({ variableCount: 5, clauses: [] });
      const clauses = [];
      const holdsWith = (units) => (model) =>
        satisfies(model, [...clauses, ...units.map((unit) => [unit])]);
      for (const [clause, assumptions] of given) {
        solver.addClause(clause);
        clauses.push(clause);
        const { model, core } = solver.solve({ assumptions });
        if (model) expect(holdsWith(assumptions)(model)).toBe(true);
        else expect(models.some(holdsWith(core))).toBe(false);
      }
    });
    fc.assert(property, { numRuns: runs(1000) });
  });

  it('takes the empty clause, and refuses what is no literal', () => {
    const solver = new SatSolver();
    for (const clause of [[0], [1], ['1'], 1]) {
      expect(() => solver.addClause(clause)).toThrow(InputError);
    }
    solver.addClause([]);
    expect(solver.solve()).toEqual({ status: 'unsatisfiable', core: [] });
  });
});

it('finds the fewest ones that a test needs, in the example', () => {
  const inputCount = alu().inputs.length;
  const onesIn = (vector) => vector.slice(0, inputCount).replaceAll('0', '').length;
  const fewest = Math.min(...allTests(alu(), 'carry2 /0').map(onesIn));
  const { shell } = installed();
  const run = (k) => shell(`node examples/few-ones.mjs examples/alu.bench 'carry2 /0' ${k}`).stdout;
  expect(onesIn(/^([01]+) detects/.exec(run(fewest))[1])).toBe(fewest);
  expect(run(fewest - 1)).toMatch(/^No test/);
});
