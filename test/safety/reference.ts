// Classes by visiting every state, in code that shares nothing with the product.
const GATES = {
  AND: (bits) => bits.every(Boolean),
  OR: (bits) => bits.some(Boolean),
  XOR: (bits) => bits.filter(Boolean).length % 2 === 1,
};
const INVERTED = { NAND: 'AND', NOR: 'OR', XNOR: 'XOR', NOT: 'OR' };

const vectorsOf = (width) =>
  Array.from({ length: 2 ** width }, (_, n) =>
    Array.from({ length: width }, (_, at) => (n >> at) & 1),
  );

/** One cycle: every net's value by name, and the next state. */
function step({ gates }, given, state, stuck = {}) {
  const flipFlops = gates.filter(({ kind }) => kind === 'DFF');
  const known = new Map(flipFlops.map(({ name }, at) => [name, state[at]]));
  function value(net) {
    if (net in stuck) return stuck[net];
    const gate = gates.find(({ name }) => name === net);
    if (!gate) return given(net);
    if (!known.has(net)) {
      const plain = GATES[INVERTED[gate.kind] ?? gate.kind] ?? GATES.OR;
      known.set(net, Number(plain(gate.inputs.map(value)) !== gate.kind in INVERTED));
    }
    return known.get(net);
  }
  return { value, next: flipFlops.map(({ inputs }) => value(inputs[0])) };
}

/** For a stem fault or an upset, by its name. A flip-flop that starts as x may hold either value. */
export function classOf({ circuit, monitor, alarm, latency, resetState }, fault) {
  const [net, kind] = fault.split(' /');
  const stuck = kind === 'U' ? {} : { [net]: Number(kind) };
  const width = circuit.flipFlops.length;
  const starts = resetState === '0' ? vectorsOf(width).slice(0, 1) : vectorsOf(width);
  const seen = new Map();
  const reach = (...state) => seen.set(JSON.stringify(state), state);
  for (const start of starts)
    reach(
      start,
      start,
      monitor?.flipFlops.map(() => 0),
      kind === 'U',
      false,
      -1,
    );
  let shows = false;
  for (const [goodState, badState, watchState, isPending, wasRaised, since] of seen.values()) {
    const flipped = badState.map((bit, at) => bit ^ (circuit.flipFlops[at] === net));
    if (isPending) reach(goodState, flipped, watchState, false, wasRaised, since);
    for (const vector of vectorsOf(circuit.inputs.length)) {
      const input = (name) => vector[circuit.inputs.indexOf(name)];
      const [good, bad] = [step(circuit, input, goodState), step(circuit, input, badState, stuck)];
      const watch = monitor && step(monitor, good.value, watchState);
      if (monitor && !monitor.outputs.every(watch.value)) continue;
      const isWrong = circuit.outputs.some(
        (one) => one !== alarm && good.value(one) !== bad.value(one),
      );
      const isRaised = wasRaised || (alarm !== undefined && bad.value(alarm) === 1);
      const age = since >= 0 || isWrong ? since + 1 : -1;
      shows ||= age >= 0;
      if (!isRaised && age >= (alarm === undefined ? 0 : latency)) return 'dangerous';
      if (age < 0 || !isRaised) reach(good.next, bad.next, watch?.next, isPending, isRaised, age);
    }
  }
  return shows ? 'covered' : 'safe';
}
