"""Plays a .pins table on a simulated part, and writes a log for `faultproof diagnose`.

    python cocotb_player.py TABLE.pins LOG.fail TOP [-DNAME...] SOURCE.v...

That uses Icarus Verilog. In a flow of your own, make this the test module, and name the two files
in the environment variables PIN_TABLE and FAILURE_LOG.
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
        self.buses = {}

    def locate(self, pin):
        """An escaped name may have brackets without being a bit of a bus."""
        bus, index = split(pin)
        port = self.dut._get(bus)
        if port is None:
            return self.dut[f"\\{pin} "], None
        return port, index if len(port) > 1 else None

    async def drive(self, levels):
        for pin, level in levels:
            port, index = self.locate(pin)
            if index is None:
                port.value = level
            else:
                bits = self.buses.setdefault(port, port.value)
                bits[index] = level
                port.value = bits
        await Timer(SETTLING_NS, "ns")

    def read(self, pin):
        port, index = self.locate(pin)
        level = str(port.value if index is None else port.value[index])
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
