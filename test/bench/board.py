# Stands in for the demo board's firmware. It notes the levels at the chip's pins after each change,
# and answers from `responses`, which a simulator has given for the same changes.
import sys

steps = []
levels = {"clk": 0, "rst_n": 1, "ui_in": 0, "uio_in": 0, "uio_oe_pico": 0}
driven = set()


def change(name, value):
    assert DemoBoard.mode == RPMode.ASIC_RP_CONTROL and name in driven, name + " is not driven"
    levels[name] = value
    steps.append("{clk:x}{rst_n:x}{ui_in:02x}{uio_in:02x}{uio_oe_pico:02x}".format(**levels))


class Port:
    def __init__(self, name):
        self.name = name

    @property
    def value(self):
        both = responses[len(steps) - 1] if responses else 0
        return {"uo_out": both >> 8, "uio_out": both & 255}[self.name]

    @value.setter
    def value(self, byte):
        change(self.name, byte)


class RPMode:
    ASIC_RP_CONTROL = 1


class Firmware:
    def __init__(self):
        self.mode = None
        self.shuttle = self.pins = self
        for name in ("ui_in", "uo_out", "uio_in", "uio_out", "uio_oe_pico"):
            setattr(self, name, Port(name))

    def get(self, project=None):
        return self

    def enable(self):
        driven.update(("ui_in", "uio_in", "uio_oe_pico"))

    def clock_project_stop(self):
        driven.discard("clk")

    def project_clk_driven_by_RP2(self, is_driven):
        (driven.add if is_driven else driven.discard)("clk")

    def reset_project(self, in_reset):
        (driven.add if in_reset else driven.discard)("rst_n")
        change("rst_n", 0)

    def clk(self, level):
        change("clk", level)

    def rst_n(self, level):
        change("rst_n", level)


DemoBoard = Firmware()
for module in ("ttboard", "ttboard.demoboard", "ttboard.mode"):
    sys.modules[module] = sys.modules[__name__]
