import type { Netlist } from './netlist.js';
import type { Net, Stencil } from './nets.js';

/** Of the gates and the inner nets from those on. They may touch no nets but the `outer` ones, which differ. */
export function stencilOf(
  { drivers, inner, netCount }: Netlist,
  firstRow: number,
  firstNet: Net,
  outer: readonly Net[],
): Stencil {
  const places = new Map(outer.map((net, place) => [net, place]));
  const placeOf = (net: Net): number => places.get(net) ?? outer.length + net - firstNet;
  const kinds = [...drivers.kinds.view().subarray(firstRow)];
  const gates = kinds.map((_, nth) => drivers.driverAt(firstRow + nth));
  return {
    owners: Array.from(inner.owners.view().subarray(firstNet, netCount), placeOf),
    pins: [...inner.pins.view().subarray(firstNet, netCount)],
    kinds,
    nets: gates.map(({ net }) => placeOf(net)),
    inputs: gates.map(({ inputs }) => inputs.map(placeOf)),
  };
}
