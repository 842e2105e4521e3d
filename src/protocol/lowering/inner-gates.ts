import type { GateKind, Net, Netlist } from '../../circuit/netlist.js';

/** Adds the gates that describe the test and not the chip. They have no faults. */
export class InnerGates {
  /** The unknowns that stand for a race or a glitch, of which a shift has none. */
  readonly doubts: Net[] = [];

  /** `owner` is the user's net after which new nets are named. */
  constructor(
    readonly netlist: Netlist,
    public owner: Net,
  ) {}

  /** A net that something else will drive. */
  net(): Net {
    return this.netlist.innerNet(this.owner);
  }

  gate(kind: GateKind, ...inputs: Net[]): Net {
    const net = this.net();
    this.netlist.addGate(net, kind, inputs);
    return net;
  }

  all(inputs: readonly Net[]): Net {
    return inputs.length === 1 ? inputs[0] : this.wide('AND', 'ONE', inputs);
  }

  any(inputs: readonly Net[]): Net {
    return inputs.length === 1 ? inputs[0] : this.wide('OR', 'ZERO', inputs);
  }

  mux(select: Net, whenLow: Net, whenHigh: Net): Net {
    const low = this.gate('AND', this.gate('NOT', select), whenLow);
    return this.gate('OR', low, this.gate('AND', select, whenHigh));
  }

  /** When a driver pulls its wire up and down. Nothing if there is no driver. */
  pulls(isOn: Net | undefined, value: Net): [up: Net, down: Net] | undefined {
    if (isOn === undefined) return undefined;
    return [this.gate('AND', isOn, value), this.gate('AND', isOn, this.gate('NOT', value))];
  }

  /** A net that no gate drives: X, unless the test access makes it a source. */
  undriven(): Net {
    const net = this.net();
    this.netlist.unknowns.add(net);
    return net;
  }

  /** X while the condition holds, or always if there is none, and otherwise 0. */
  doubt(condition?: Net): Net {
    const doubt = this.undriven();
    this.doubts.push(doubt);
    return condition === undefined ? doubt : this.gate('AND', doubt, condition);
  }

  /** The value, but X while the condition holds. */
  doubted(value: Net, condition?: Net): Net {
    return this.gate('XOR', value, this.doubt(condition));
  }

  private wide(kind: GateKind, ifEmpty: GateKind, inputs: readonly Net[]): Net {
    const net = this.net();
    this.netlist.addGate(net, inputs.length > 0 ? kind : ifEmpty, inputs);
    return net;
  }
}

/**
 * Returns a function that derives a result for a net from those of its inputs, once for each net.
 * Flip-flops and the nets that no gate drives have no inputs.
 */
export function overCones<Result>(
  netlist: Netlist,
  derive: (net: Net, inputs: Result[]) => Result,
): (net: Net) => Result {
  const results = new Map<Net, Result>();
  return (end) => {
    const { driverOf } = netlist;
    for (const waiting = [end]; waiting.length > 0;) {
      const net = waiting[waiting.length - 1];
      const inputs = driverOf[net]?.kind === 'DFF' ? [] : (driverOf[net]?.inputs ?? []);
      const missing = inputs.filter((input) => !results.has(input));
      for (const input of missing) waiting.push(input);
      if (missing.length > 0) continue;
      waiting.pop();
      if (!results.has(net))
        results.set(
          net,
          derive(
            net,
            inputs.map((input) => results.get(input) as Result),
          ),
        );
    }
    return results.get(end) as Result;
  };
}
