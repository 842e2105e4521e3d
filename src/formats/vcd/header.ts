// The declarations of a value change dump (IEEE 1364, clause 18).
import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';

export interface DumpedVariable {
  /** Such as `tb.dut`. */
  readonly scope: string;
  /** Variables that are one net share a code. */
  readonly code: string;
  /** Its leftmost and its rightmost index. */
  readonly range: readonly [number, number];
  readonly width: number;
  /** Whether procedural code assigns it, as a testbench does an input. */
  readonly isRegister: boolean;
}

export interface DumpedBit {
  readonly variable: DumpedVariable;
  /** From the left. */
  readonly position: number;
}

const HAVE_NO_BITS = /^(real|realtime|real_parameter|shortreal|string|event)$/;

/** A bit's name as its bus and its index. Levels of hierarchy are joined by dots. */
function splitName(name: string): [bus: string, index?: number] {
  const [, bus, index] = /^\\?(.*?)(?:\[(-?\d+)\])?$/s.exec(name) as RegExpExecArray;
  return [bus.replaceAll('/', '.'), index === undefined ? undefined : Number(index)];
}

const leafOf = (bus: string): string => bus.slice(bus.lastIndexOf('.') + 1);

/** Keeps only the variables that may be among the wanted names, since a dump may have millions. */
export class VcdHeader {
  /** Such as `10ps`. */
  timescale: string | undefined;
  /** What the program that wrote it says of itself. */
  version = '';
  /** Those that have a wanted variable. */
  readonly scopes = new Set<string>();
  private readonly byPath = new Map<string, DumpedVariable[]>();
  private readonly leaves: Set<string>;
  private readonly open: string[] = [];
  private kept = 0;

  constructor(wanted: Iterable<string>) {
    this.leaves = new Set(Array.from(wanted, (name) => leafOf(splitName(name)[0])));
  }

  /** The bit of that name, such as `a[3]` or `core/busy`, at or below the scope. */
  bit(scope: string, name: string): DumpedBit | undefined {
    const [bus, index] = splitName(name);
    for (const variable of this.variables(scope, bus)) {
      const [left, right] = variable.range;
      if (index === undefined ? variable.width === 1 : (index - left) * (index - right) <= 0)
        return { variable, position: Math.abs((index ?? left) - left) };
    }
    return undefined;
  }

  /** A bus may be declared in parts. */
  variables(scope: string, bus: string): readonly DumpedVariable[] {
    return this.byPath.get(scope ? `${scope}.${bus}` : bus) ?? [];
  }

  /** Takes a command, without its `$end`. */
  declare([keyword, ...words]: readonly string[], place: Place): void {
    if (keyword === '$var') this.addVariable(words, place);
    else if (keyword === '$version') this.version = words.join(' ');
    else if (keyword === '$upscope') this.open.pop();
    else if (keyword === '$scope') {
      checkLimit('hierarchyDepth', this.open.length + 1, 'this scope', place);
      this.open.push((words[1] ?? '').replace(/^\\/, '').replaceAll('/', '.'));
    } else if (keyword === '$timescale') {
      this.timescale = words.join('');
      if (!/^[1-9]\d{0,5}(\.0+)?[munpf]?s$/.test(this.timescale))
        throw new InputError(`${quote(this.timescale)} is no time scale, such as 1ns.`, place);
    }
  }

  private addVariable([type, size, code, ...reference]: readonly string[], place: Place): void {
    if (reference.length === 0)
      throw new InputError('a $var needs a type, a size, a code and a name.', place);
    const [, name, ...ends] = /^(.*?)(?:\[(-?\d+):(-?\d+)\])?$/s.exec(reference.join('')) ?? [];
    // The index of a one-bit variable is a select, and that of a wider one picks a word of an array.
    const [bus, index] = splitName(name);
    if (!this.leaves.has(leafOf(bus)) || HAVE_NO_BITS.test(type)) return;
    // Extended VCD gives the range in place of the size.
    const [, ...sized] = /^\[(-?\d+):(-?\d+)\]$/.exec(size) ?? [];
    const width = sized.length > 0 ? Math.abs(+sized[0] - +sized[1]) + 1 : Number(size);
    if (!Number.isInteger(width) || width < 1)
      throw new InputError(`${quote(size)} is not the size of a variable.`, place);
    checkLimit('busBits', width, quote(name), place);
    if (index !== undefined && width > 1) return;
    checkLimit('dumpBits', (this.kept += width), 'this dump', place);
    const [left, right] = (ends[0] === undefined ? sized : ends).map(Number);
    const range: DumpedVariable['range'] =
      index !== undefined
        ? [index, index]
        : Math.abs(left - right) + 1 === width
          ? [left, right]
          : [width - 1, 0];
    const scope = this.open.join('.');
    const path = [...this.open, bus].join('.');
    const parts = this.byPath.get(path) ?? [];
    parts.push({ scope, code, range, width, isRegister: type === 'reg' });
    this.byPath.set(path, parts);
    this.scopes.add(scope);
  }
}
