// A testbench that brings the design with it, so that it can set a state and inject any fault.
import { gateOfLine, type Line, NO_PIN, pinOfLine } from '../../encodings/graph.js';
import { netName } from '../circuit/compile.js';
import type { CellNetlist } from '../design/cell-netlist.js';
import { BUFFER } from '../design/cell.js';
import { Editor, withSeparatePorts } from '../design/editor.js';
import { asLiteral, STATE } from '../design/logic.js';
import { bitNames, NO_WIRE, type Wire } from '../design/module.js';
import type { BenchPins } from '../formats/verilog/testbench-module.js';
import { waveformTestbenchLines } from '../formats/verilog/waveform-testbench.js';
import { verilogLines, wireIdentifiers } from '../formats/verilog/writer.js';
import { Chip, clockPathsOf } from '../machine/chip.js';
import type { WaveformStep } from '../machine/waveform.js';
import { forEachPin, type PinSite } from '../models/faults/pins.js';
import type { Assembly } from '../protocol/assemble.js';

export interface Staging {
  /** The step at which the reset is over. */
  readonly firstStep: number;
  /** By stored bit: the value that it is then given, and the one that the reset has given it. */
  readonly start: ReadonlyMap<number, number>;
  readonly afterReset: ReadonlyMap<number, number>;
  readonly fault: { readonly value: number } & (
    | { readonly line: Line }
    | { readonly state: number; readonly step: number; readonly endStep: number }
  );
}

/** It passes as it is, and fails with `+fault`. */
export function* witnessTestbenchLines(
  assembly: Assembly,
  pins: BenchPins,
  steps: readonly WaveformStep[],
  remark: string,
  { firstStep, start, afterReset, fault }: Staging,
): Generator<string> {
  const { cellNetlist, site } =
    'line' in fault ? withSite(assembly, fault.line) : { cellNetlist: assembly.cellNetlist() };
  const identifiers = wireIdentifiers(cellNetlist);
  const netOf = (wire: Wire): string => `dut.${identifiers.get(wire)}`;
  const outputsOf = storedOutputs(assembly);
  const levelsOf = (bits: Staging['start']): Level[] =>
    [...bits].flatMap(([state, value]) => outputsOf(state, value));
  // A clock that got stuck later would make one more edge. So it misses the reset, which is made up for.
  const { design } = assembly;
  const isOnClock =
    'line' in fault && clockPathsOf(new Chip(design)).has(gateOfLine(design.graph, fault.line));

  // A variable keeps a forced value when it is released. A cell's output must be forced until the cell has stored.
  const hold = ([wire, value]: Level): string =>
    `release ${netOf(wire)}; #0.001 if (${netOf(wire)} === 1'bx) force ${netOf(wire)} = 1'b${value};`;
  const set = ([wire, value]: Level): string =>
    `force ${netOf(wire)} = 1'b${value}; release ${netOf(wire)}; #0.001 if (${netOf(wire)} !== 1'b${value}) force ${netOf(wire)} = 1'b${value};`;
  const flipped = 'state' in fault ? outputsOf(fault.state, fault.value) : [];
  const isHit = ([wire]: Level): boolean => wire === site || flipped.some(([one]) => one === wire);
  const unlessHit = (level: Level, action: typeof set): string =>
    isHit(level) ? `if (!struck) begin ${action(level)} end` : action(level);
  const keep = (level: Level): string =>
    `wait (step == ${firstStep}) ${unlessHit(level, set)} forever begin #30 ${unlessHit(level, hold)} @(step); end`;
  const injection =
    'line' in fault
      ? [
          `${isOnClock ? '' : `wait (step == ${firstStep}) #5 `}struck = 1;`,
          `force ${netOf(site as Wire)} = 1'b${fault.value};`,
        ]
      : [
          `wait (step == ${fault.step}) #5 struck = 1;`,
          ...flipped.map(set),
          `wait (step == ${fault.endStep});`,
          ...flipped.map(([wire]) => `release ${netOf(wire)};`),
        ];
  const usage =
    'Run it with +fault to inject that. Define OWN_NETLIST to leave out the copy of the design';
  const ofCopy = (lines: readonly string[]): string[] => [
    '`ifndef OWN_NETLIST',
    ...lines,
    '`endif',
  ];
  const injecting = [
    '  initial if ($test$plusargs("fault")) begin',
    ...injection.map((line) => `    ${line}`),
    '  end',
    ...(isOnClock ? levelsOf(afterReset) : []).map(
      (level) => `  initial if ($test$plusargs("fault")) begin ${keep(level)} end`,
    ),
  ];
  yield* waveformTestbenchLines(
    pins,
    () => steps,
    `${remark.replace(/\p{Cc}/gu, '_')}.\n// ${usage}`,
    [
      '  reg struck = 0;',
      ...levelsOf(start).map((level) => `  initial begin ${keep(level)} end`),
      ...('line' in fault ? ofCopy(injecting) : injecting),
    ],
  );
  yield* ofCopy([...verilogLines(cellNetlist)]);
}

type Level = readonly [Wire, number];

/** Returns what gives the levels of a cell's outputs while it stores a value. */
function storedOutputs({ mode, cellNetlist }: Assembly): (state: number, value: number) => Level[] {
  const storing = (kind: string): CellNetlist['instances'] =>
    cellNetlist().instances.filter(({ cell }) => cell.storage?.kind === kind);
  const cells = [...(mode?.scanned.keys() ?? storing('flip-flop')), ...storing('latch')];
  return (state, value) =>
    cells[state]?.cell.pins.flatMap(({ logic }, pin): Level[] => {
      const [literal, wire] = [logic && asLiteral(logic), cells[state].wires[pin]];
      return literal?.pin === STATE && wire !== NO_WIRE
        ? [[wire, value ^ Number(literal.inverted)]]
        : [];
    }) ?? [];
}

/** The design with a wire that is just that line. A branch gets a buffer for it. */
function withSite(assembly: Assembly, line: Line): { cellNetlist: CellNetlist; site?: Wire } {
  const { design } = assembly;
  const original = assembly.cellNetlist();
  let branch = undefined as PinSite | undefined;
  if (pinOfLine(design.graph, line) !== NO_PIN)
    forEachPin(assembly, (one) => (branch ??= one.line === line ? one : undefined));
  const name = netName(design, gateOfLine(design.graph, line));
  if (!branch) return { cellNetlist: original, site: original.names.indexOf(name) };

  const found = branch;
  const separate = withSeparatePorts(original);
  const editor = new Editor(separate);
  const site = editor.addWire('fault_site');
  for (const instance of separate.instances) {
    const isReader = instance === found.instance;
    editor.keep(instance, isReader ? { wires: instance.wires.with(found.pin, site) } : undefined);
  }
  editor.add(BUFFER, '', [site, found.wire].entries());
  const ports = separate.ports.map((port, at) => {
    const isPort = !found.instance && port.direction !== 'input';
    const bit = isPort ? bitNames(original.ports[at]).indexOf(found.port) : -1;
    return bit < 0 ? port : { ...port, wires: port.wires.with(bit, site) };
  });
  return { cellNetlist: { ...editor.result, ports }, site };
}
