import { quote } from '../../support/wording.js';
import { bitNames, type Module, type Port, type Wire } from '../../design/module.js';
import type { ParameterValue } from '../../design/parameters.js';
import type { VerilogTokens } from './lexer.js';

export type DeclaredWires = Pick<Port, 'wires' | 'range'>;
export type Range = readonly [left: number, right: number];

export const widthOf = ([left, right]: Range): number => Math.abs(left - right) + 1;

/** The names of one module. */
export class Scope {
  readonly parameters = new Map<string, { value: ParameterValue; range?: Range }>();
  readonly signed = new Set<string>();
  readonly directions = new Map<string, Port['direction']>();
  private readonly signals = new Map<string, DeclaredWires>();

  constructor(
    readonly module: Module,
    private readonly tokens: VerilogTokens,
  ) {}

  /** A port is often declared twice, once for its direction and once as a wire. */
  declare(name: string, range?: Range): DeclaredWires {
    const earlier = this.signals.get(name);
    if (earlier && range && String(earlier.range) !== String(range)) {
      this.tokens.fail(
        `${quote(name)} has another width here than where it first appears. Make them agree.`,
      );
    }
    if (earlier) return earlier;
    if (this.parameters.size > 0 && this.parameters.has(name))
      this.tokens.fail(`${quote(name)} is a parameter, so it cannot be a net too. Rename one.`);
    if (range) {
      this.tokens.limit('busBits', widthOf(range), quote(name));
      this.tokens.imply(widthOf(range));
    }
    const signal = {
      wires: range
        ? bitNames({ name, range }).map((bit) => this.module.addWire(bit))
        : [this.module.addWire(name)],
      range,
    };
    this.signals.set(name, signal);
    return signal;
  }

  /** Those of a net, or of one bit of a bus. Nothing if that would be an error. */
  readonly plainWires = (name: string, index?: number): readonly Wire[] | undefined => {
    if (index === undefined) return this.declare(name).wires;
    const bus = this.signals.get(name);
    if (!bus?.range) return undefined;
    const wire =
      bus.wires[bus.range[0] > bus.range[1] ? bus.range[0] - index : index - bus.range[0]];
    return wire === undefined ? undefined : [wire];
  };

  declareParameter(name: string, value: ParameterValue, range?: Range): void {
    if (this.signals.has(name))
      this.tokens.fail(`the parameter ${quote(name)} is used before this line. Declare it first.`);
    this.parameters.set(name, { value, range });
  }

  declared(name: string): DeclaredWires {
    return (
      this.signals.get(name) ??
      this.tokens.fail(`${quote(name)} is not declared. Declare it as a bus first.`)
    );
  }

  /** Where a select starts and ends, counted from the left. It must run the way that the bus does. */
  offsets(name: string, [first, last]: Range, [left, right]: Range): Range {
    const [from, to] = [left, right].map((index) => (first > last ? first - index : index - first));
    if (from >= 0 && from <= to && to < widthOf([first, last])) return [from, to];
    const selected = `${name}[${left === right ? left : `${left}:${right}`}]`;
    return this.tokens.fail(
      `${quote(selected)} is outside ${quote(`${name}[${first}:${last}]`)}. Check its declaration.`,
    );
  }

  isParameter(token: string): boolean {
    return this.parameters.size > 0 && this.parameters.has(token.replace(/^\\/, ''));
  }
}
