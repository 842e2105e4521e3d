import { readFileSync } from 'node:fs';
import { designOf } from '../../src/workflows/circuit.js';
import { formatVector } from '../../src/circuit/vector.js';
import { parseCircuit } from '../../src/index.js';
import { respond } from '../../src/simulation/plain.js';
import { spreader } from '../../src/timing/pairs.js';
import { ALL_FEATURES } from '../../src/testing/index.js';
import { ACCUMULATOR, ALU } from './command.js';

/** Everything that a netlist can hold, and few enough inputs to try every vector. */
export const SMALL = { ...ALL_FEATURES, maxInputs: 5, maxGates: 18 };

export const alu = () => parseCircuit(readFileSync(ALU), { file: ALU });

export const accumulator = () => parseCircuit(readFileSync(ACCUMULATOR), { file: ACCUMULATOR });

/** Statements are separated by semicolons, to keep a test's circuit on a line or two. */
export const bench = (statements) => parseCircuit(statements.replaceAll(';', '\n'));

/** Every vector of a cube. */
export function fillsOf(cube) {
  const free = cube.indexOf('x');
  if (free < 0) return [cube];
  return ['0', '1'].flatMap((bit) => fillsOf(cube.slice(0, free) + bit + cube.slice(free + 1)));
}

/** A circuit whose output `y` is constant 0 only by the pigeonhole principle, which is hard for SAT. */
export function pigeonholes(holes) {
  const lines = ['OUTPUT(y)'];
  const demands = [];
  for (let pigeon = 0; pigeon <= holes; pigeon++) {
    const places = Array.from({ length: holes }, (_, hole) => `p${pigeon}_${hole}`);
    lines.push(...places.map((place) => `INPUT(${place})`), `housed${pigeon} = OR(${places})`);
    demands.push(`housed${pigeon}`);
    for (let other = 0; other < pigeon; other++) {
      places.forEach((place, hole) => {
        lines.push(`apart${other}_${place} = NAND(p${other}_${hole}, ${place})`);
        demands.push(`apart${other}_${place}`);
      });
    }
  }
  return [...lines, `y = AND(${demands})`].join('\n');
}

/** The three-valued response to a vector of inputs and flip-flops, as a test would expect it. */
export function responseOf(circuit, vector) {
  const design = designOf(circuit);
  return formatVector(respond(design.graph, spreader(design)(vector)));
}

/** For each output and flip-flop, its values as the inputs count up: `0001 0110` for a half adder. */
export function tablesOf(circuit) {
  const width = circuit.inputs.length + circuit.flipFlops.length;
  const responses = fillsOf('x'.repeat(width)).map((vector) => responseOf(circuit, vector));
  return [...responses[0]].map((_, at) => responses.map((bits) => bits[at]).join('')).join(' ');
}
