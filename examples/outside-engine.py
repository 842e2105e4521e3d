#!/usr/bin/env python3
"""A test generator that `faultproof crosscheck --against` can drive.

    faultproof crosscheck --fuzz 100 --against 'python3 outside-engine.py {circuit} {faults}'

It simulates a few thousand vectors at once, one in each bit of an integer. If those are all the
vectors there are, a fault that none detects is untestable; otherwise it is aborted.
"""
import random
import re
import sys
from functools import reduce
from graphlib import TopologicalSorter
from operator import and_, or_, xor

MOST_BITS = 12
OPERATORS = {"AND": and_, "NAND": and_, "OR": or_, "NOR": or_, "XOR": xor, "XNOR": xor,
             "BUFF": and_, "NOT": and_}
INVERTING = {"NAND", "NOR", "XNOR", "NOT"}


def read_bench(path):
    """Returns the sources, the sinks as (net, reader), and the gates in topological order."""
    inputs, outputs, gates, flip_flops = [], [], {}, {}
    with open(path, encoding="utf-8") as lines:
        for line in lines:
            words = re.findall(r"[^\s(),=]+", line.partition("#")[0])
            if "=" not in line.partition("#")[0]:
                if words:
                    (inputs if words[0] == "INPUT" else outputs).append(words[1])
            elif words[1] == "DFF":
                flip_flops[words[0]] = words[2]
            elif words[1] in OPERATORS:
                gates[words[0]] = (words[1], words[2:])
            else:
                sys.exit(f"{words[1]} gates are not supported")
    order = TopologicalSorter({net: pins for net, (_, pins) in gates.items()}).static_order()
    sinks = [(net, net + "_PO") for net in outputs] + [(d, q) for q, d in flip_flops.items()]
    return inputs + list(flip_flops), sinks, [(net, *gates[net]) for net in order if net in gates]


def respond(sinks, gates, stimuli, line=None, stuck=0):
    """The values at the sinks, with `line` (such as a, a->y or a->y(2)) held at `stuck`."""
    values = dict(stimuli)

    def read(net, reader, pin=0):
        is_faulty = line in (net, f"{net}->{reader}", f"{net}->{reader}({pin + 1})")
        return stuck if is_faulty else values[net]

    for net, kind, pins in gates:
        value = reduce(OPERATORS[kind], (read(source, net, pin) for pin, source in enumerate(pins)))
        values[net] = ~value if kind in INVERTING else value
    return [read(net, reader) for net, reader in sinks]


def main(circuit_path, faults_path):
    sources, sinks, gates = read_bench(circuit_path)
    exhaustive = len(sources) <= MOST_BITS
    count = 2 ** min(len(sources), MOST_BITS)
    random.seed(1)
    vectors = [n if exhaustive else random.getrandbits(len(sources)) for n in range(count)]
    stimuli = {net: sum((vector >> column & 1) << lane for lane, vector in enumerate(vectors))
               for column, net in enumerate(sources)}
    good = respond(sinks, gates, stimuli)

    with open(faults_path, encoding="utf-8") as faults:
        for fault in map(str.strip, faults):
            line, value = fault.rsplit(" /", 1)
            faulty = respond(sinks, gates, stimuli, line, -int(value))
            lanes = reduce(or_, map(xor, good, faulty)) % (1 << count)
            if lanes:
                lane = lanes.bit_length() - 1
                print(fault, "".join(str(stimuli[net] >> lane & 1) for net in sources))
            else:
                print(fault, "untestable" if exhaustive else "aborted")


if __name__ == "__main__":
    main(*sys.argv[1:])
