// Finds the design in a dump by the names of its ports.
import type { DumpedBit, VcdHeader } from '../../formats/vcd/header.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import type { Rig, RigInput, RigPin } from './rig.js';

/** @internal */
export function bitOfPin(
  header: VcdHeader,
  scope: string,
  { names }: RigPin,
): DumpedBit | undefined {
  for (const name of names) {
    const bit = header.bit(scope, name);
    if (bit) return bit;
  }
  return undefined;
}

const isNeeded = ({ box, isRead, held }: RigInput): boolean =>
  box === undefined && isRead && held === undefined;

const isInside = (inner: string, outer: string): boolean => inner.startsWith(`${outer}.`);

/** Those that pass, or all if none does. */
function preferring<Item>(items: Item[], passes: (item: Item) => boolean): Item[] {
  return items.some(passes) ? items.filter(passes) : items;
}

/**
 * @internal
 * @throws InputError unless one scope has all the inputs, and fits better than the others.
 */
export function findScope(rig: Rig, header: VcdHeader, file: string, given?: string): string {
  const needed = rig.inputs.filter(isNeeded);
  const ports = [...rig.inputs, ...rig.outputs].filter(({ box }) => box === undefined);
  const scopes = given === undefined ? [...header.scopes] : [given.replaceAll('/', '.')];
  const fits = scopes.map((scope) => {
    const bits = ports.map((pin) => bitOfPin(header, scope, pin));
    const missing = needed.filter((pin) => !bitOfPin(header, scope, pin));
    const found = bits.filter(Boolean).length;
    return { scope, bits, missing, found, rank: found - ports.length * missing.length };
  });
  const most = fits.reduce((best, { rank }) => Math.max(best, rank), -Infinity);
  let best = fits.filter(({ rank }) => rank === most);
  if (!best[0]?.found) {
    const known = [...header.scopes];
    const names = quoteSome(ports.map((pin) => pin.names[0]));
    const cause =
      given === undefined || known.length === 0
        ? `no scope has the ports of ${quote(rig.name)}, such as ${names}. Dump the design's instance.`
        : `the scope ${quote(given)} has none of the ports. ${suggest(given, known, `Try ${quoteSome(known)}.`)}`;
    throw new InputError(cause, { file });
  }

  best = preferring(best, ({ scope }) => scope.split('.').at(-1) === rig.name);
  // A testbench often has the same names as the instance in it, and so may a module in that.
  const isTestbench = ({ scope, bits }: (typeof best)[number]): boolean =>
    best.some((other) => isInside(other.scope, scope)) &&
    (!scope.includes('.') ||
      rig.inputs.some((pin) => bits[ports.indexOf(pin)]?.variable.isRegister));
  best = preferring(best, (fit) => !isTestbench(fit));
  best = best.filter(({ scope }) => !best.some((other) => isInside(scope, other.scope)));
  const [{ scope, missing }] = best;
  if (missing.length > 0) throw new InputError(whyMissing(missing, scope), { file });
  const signalsOf = ({ bits }: (typeof best)[number]): string =>
    bits.map((bit) => `${bit?.variable.code} ${bit?.position}`).join(' ');
  if (new Set(best.map(signalsOf)).size === 1) return scope;
  const choices = quoteSome(best.map((fit) => fit.scope));
  throw new InputError(`several scopes have the ports: ${choices}. Choose one with --scope.`, {
    file,
  });
}

function whyMissing(missing: readonly RigInput[], scope: string): string {
  const ports = missing.filter(({ isAdded }) => !isAdded).map(({ names }) => names[0]);
  if (ports.length === 0)
    return `the netlist names no clock, and ${quote(scope)} has no ${quote(missing[0].names[0])}. Name the clock with --clock.`;
  const [inputs, it] = ports.length > 1 ? ['inputs', 'them'] : ['input', 'it'];
  return `the ${inputs} ${quoteSome(ports)} ${ports.length > 1 ? 'are' : 'is'} missing from ${quote(scope)}, the scope that fits best. Dump ${it} too, or hold ${it} with --constrain.`;
}
