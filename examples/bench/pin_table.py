"""Reads a .pins table line by line. It runs in both Python and MicroPython."""


def cycles(path):
    """Yields (drives, expects, pulses) for each row. Each is a list of (pin, level).

    A level is '0' or '1', or 'Z' for a pin to be released. That of a pulse is the one it rests at.
    """
    pins = []
    with open(path) as table:
        if table.readline().strip() != "faultproof pins 1":
            raise ValueError(path + " is no table of pin values")
        for line in table:
            words = line.strip().split(None, 1)
            if not words or words[0][0] == "#" or words[0] == "pattern":
                continue
            if words[0] in ("in", "out"):
                pins.append(words[1])
                continue
            drives, expects, pulses = [], [], []
            for pin, symbol in zip(pins, words[0]):
                if symbol in "LH":
                    expects.append((pin, "1" if symbol == "H" else "0"))
                elif symbol in "PN":
                    pulses.append((pin, "0" if symbol == "P" else "1"))
                elif symbol != "-":
                    drives.append((pin, "0" if symbol == "X" else symbol))
            yield drives + pulses, expects, pulses


def flipped(pulses):
    return [(pin, "1" if rest == "0" else "0") for pin, rest in pulses]


def split(pin):
    """Gives ('bus', 3) for 'bus[3]', and ('clk', None) for 'clk'."""
    if not pin.endswith("]"):
        return pin, None
    bus, index = pin[:-1].rsplit("[", 1)
    return bus, int(index)
