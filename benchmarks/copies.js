// A large circuit made of renamed, interconnected copies of a small one.

/**
 * The lines of a .bench file. Every other input of a copy is driven by an output of the copy before
 * it, through an XOR with a flip-flop, as a registered bus would be. All outputs stay outputs.
 */
export function* copiesOf({ inputs, outputs, gates }, count) {
  for (let copy = 0; copy < count; copy++) {
    const name = (net, of = copy) => `c${of}_${net}`;
    for (const [at, input] of inputs.entries()) {
      if (copy === 0 || at % 2 === 0) yield `INPUT(${name(input)})`;
      else {
        const source = name(outputs[at % outputs.length], copy - 1);
        yield `${name(input)}_held = DFF(${source})`;
        yield `${name(input)} = XOR(${name(input)}_held, ${source})`;
      }
    }
    for (const output of outputs) yield `OUTPUT(${name(output)})`;
    for (const gate of gates) {
      yield `${name(gate.name)} = ${gate.kind}(${gate.inputs.map((net) => name(net)).join(', ')})`;
    }
  }
}
