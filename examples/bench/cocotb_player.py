"""Plays a .pins table on a simulated part, and writes a log for `faultproof diagnose`.

    python cocotb_player.py TABLE.pins LOG.fail TOP [-DNAME...] SOURCE.v...

That uses Icarus Verilog. In a flow of your own, make this the test module, and name the two files
in the environment variables PIN_TABLE and FAILURE_LOG.

cocotb cannot share a net with the design. So for a two-way port `pad`, wrap the design in a module
that has `reg pad_drive` and `assign pad = pad_drive`.
"""

import os
import sys

import cocotb
from cocotb.triggers import Timer

from pin_table import cycles, flipped, split

SETTLING_NS = 100
SUPPLIES = {"VPWR": 1, "VDD": 1, "VGND": 0, "VSS": 0}


class Part:
    def __init__(self, dut):
        self.dut = dut
        self.driven = {}
        self.two_way = set()

    def locate(self, pin, suffix=""):
        """Gives the port, and the pin's place in it from the left."""
        bus, index = split(pin)
        port = getattr(self.dut, bus + suffix, None)
        if port is None:  # An escaped name may have brackets, and yet be no bit of a bus.
            return self.dut[f"\\{pin}{suffix} "], 0
        return port, list(port.range).index(index) if len(port) > 1 else 0

    async def drive(self, levels):
        for pin, level in levels:
            if level == "Z":  # A table begins by releasing each two-way pin.
                self.two_way.add(pin)
            port, place = self.locate(pin, "_drive" if pin in self.two_way else "")
            bits = self.driven.setdefault(port, ["0"] * len(port))
            bits[place] = level
            port.value = "".join(bits)
        await Timer(SETTLING_NS, "ns")

    def read(self, pin):
        port, place = self.locate(pin)
        level = str(port.value)[place]
        return level if level in "01" else "X"


@cocotb.test()
async def play(dut):
    for name, level in SUPPLIES.items():
        if hasattr(dut, name):
            dut[name].value = level
    part, cycle, failures = Part(dut), 0, 0
    with open(os.environ["FAILURE_LOG"], "w") as log:
        for cycle, (drives, expects, pulses) in enumerate(cycles(os.environ["PIN_TABLE"]), 1):
            await part.drive(drives)
            for pin, expected in expects:
                if (seen := part.read(pin)) != expected:
                    failures += 1
                    print(cycle, pin, seen, file=log)
            if pulses:
                await part.drive(flipped(pulses))
                await part.drive(pulses)
        print("end", cycle, file=log)
    assert failures == 0, f"{failures} bits fail"


if __name__ == "__main__":
    from cocotb_tools.runner import get_results, get_runner

    if len(sys.argv) < 5:
        sys.exit(__doc__)
    table, log, top, *rest = sys.argv[1:]
    runner = get_runner("icarus")
    runner.build(
        sources=[word for word in rest if not word.startswith("-")],
        build_args=[word for word in rest if word.startswith("-")],
        hdl_toplevel=top,
        timescale=("1ns", "1ps"),
        always=True,
    )
    files = {"PIN_TABLE": os.path.abspath(table), "FAILURE_LOG": os.path.abspath(log)}
    _, failed = get_results(runner.test("cocotb_player", top, extra_env=files))
    sys.exit(1 if failed else 0)
