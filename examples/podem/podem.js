// A short PODEM for AND, NAND, OR, NOR, NOT and BUF, with one planted bug. podem.test.js finds it.
const X = 'x';
const inversion = (kind) => Number(kind.startsWith('N'));
const controlling = (kind) => Number(kind.endsWith('OR'));
const differs = ([good, faulty]) => good !== X && faulty !== X && good !== faulty;
const isOpen = (pair) => pair.includes(X);

function evaluate(kind, inputs) {
  if (inputs.includes(controlling(kind))) return controlling(kind) ^ inversion(kind);
  return inputs.includes(X) ? X : 1 ^ controlling(kind) ^ inversion(kind);
}

/** Returns a test for a fault such as `a /0` or `a->y /1`, or else `untestable`. */
export function podem(circuit, fault) {
  const [, site, branch, digit] = /^(.+?)(?:->(.+))? \/([01])$/.exec(fault);
  const stuck = Number(digit);
  const gates = new Map(circuit.gates.map((gate) => [gate.name, gate]));
  const cube = new Map(circuit.inputs.map((input) => [input, X]));
  let implied;

  /** A net's values without and with the fault, as the reader sees them. */
  function read(net, reader) {
    if (!implied.has(net)) implied.set(net, imply(net));
    const [good, faulty] = implied.get(net);
    return [good, net === site && (branch ?? reader) === reader ? stuck : faulty];
  }

  function imply(net) {
    if (cube.has(net)) return [cube.get(net), cube.get(net)];
    const { kind, inputs } = gates.get(net);
    const pairs = inputs.map((input) => read(input, net));
    const copies = [pairs.map(([good]) => good), pairs.map(([, faulty]) => faulty)];
    return copies.map((values) => evaluate(kind, values));
  }

  const openInput = ({ name, inputs }) => inputs.find((input) => isOpen(read(input, name)));

  function isOnFrontier({ name, inputs }) {
    const effects = inputs.filter((input) => differs(read(input, name)));
    return isOpen(read(name)) && effects.length === 1;
  }

  function objective() {
    const [good] = read(site);
    if (good === X) return [site, 1 - stuck];
    const gate = circuit.gates.find(isOnFrontier);
    return gate && [openInput(gate), 1 - controlling(gate.kind)];
  }

  function backtrace(net, value) {
    const gate = gates.get(net);
    return gate ? backtrace(openInput(gate), value ^ inversion(gate.kind)) : [net, value];
  }

  function search() {
    implied = new Map();
    if (circuit.outputs.some((net) => differs(read(net, `${net}_PO`)))) return true;
    const goal = objective();
    if (!goal) return false;
    const [input, value] = backtrace(...goal);
    for (const choice of [value, 1 - value]) {
      cube.set(input, choice);
      if (search()) return true;
    }
    cube.set(input, X);
    return false;
  }

  return search() ? [...cube.values()].join('') : 'untestable';
}
