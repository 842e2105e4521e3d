"""Plays a .pins table on the Tiny Tapeout demo board, and writes a log for `faultproof diagnose`.

Copy this file, pin_table.py and the table to the board. Then, at its MicroPython prompt:

    import demo_board
    demo_board.play("tt_um_example", "chip.pins", "part.fail")
"""

from ttboard.demoboard import DemoBoard
from ttboard.mode import RPMode

from pin_table import cycles, flipped, split


def survey(table):
    """Returns the masks of the uio pins that the design never drives, and always drives."""
    enables = {"0": 0, "1": 0}
    for drives, expects, _ in cycles(table):
        if ("ena", "0") in drives:
            raise ValueError("ena is always 1 on the board. Generate with --constrain ena=1.")
        for pin, level in expects:
            bus, index = split(pin)
            if bus == "uio_oe":
                enables[level] |= 1 << index
    return enables["0"] & ~enables["1"], enables["1"] & ~enables["0"]


class Board:
    def __init__(self, project, driven):
        tt = self.tt = DemoBoard.get()
        tt.shuttle.get(project).enable()
        tt.mode = RPMode.ASIC_RP_CONTROL
        tt.clock_project_stop()
        tt.pins.project_clk_driven_by_RP2(True)
        tt.reset_project(True)  # This also makes the board drive rst_n.
        tt.uio_oe_pico.value = driven
        self.bytes = {"ui_in": 0, "uio_in": 0}

    def drive(self, levels):
        changed = set()
        for pin, level in levels:
            (bus, index), bit = split(pin), int(level == "1")
            if bus in self.bytes:
                self.bytes[bus] = self.bytes[bus] & ~(1 << index) | bit << index
                changed.add(bus)
            elif pin in ("clk", "rst_n"):
                getattr(self.tt, pin)(bit)
        for bus in changed:
            getattr(self.tt, bus).value = self.bytes[bus]

    def read(self):
        return {"uo_out": int(self.tt.uo_out.value), "uio_out": int(self.tt.uio_out.value)}


def play(project, table, log_file, limit=2000):
    """Returns how many bits fail. It stops once `limit` have, so that the log fits the flash."""
    driven, readable = survey(table)
    unmeasured = ["uio_oe[%d]" % bit for bit in range(8)]
    unmeasured += ["uio_out[%d]" % bit for bit in range(8) if not readable >> bit & 1]
    board, cycle, failures = Board(project, driven), 0, 0
    with open(log_file, "w") as log:
        for pin in unmeasured:
            log.write("unmeasured %s\n" % pin)
        for drives, expects, pulses in cycles(table):
            cycle += 1
            board.drive(drives)
            ports = board.read()
            for pin, expected in expects:
                if pin in unmeasured:
                    continue
                bus, index = split(pin)
                seen = ports[bus] >> index & 1
                if seen != int(expected):
                    failures += 1
                    log.write("%d %s %d\n" % (cycle, pin, seen))
            board.drive(flipped(pulses))
            board.drive(pulses)
            if failures >= limit:
                break
        log.write("end %d\n" % cycle)
    return failures
