#!/bin/sh
# Makes the netlist with Yosys, and the two dumps with Icarus Verilog, which runs the RTL.
set -e
cd "$(dirname "$0")"
yosys -q -p 'read_verilog uart_rtl.v; synth -top uart; dffunmap; abc -g AND,OR,XOR,MUX; opt_clean -purge;
  write_verilog -noattr -noexpr uart.v'
iverilog -o simulation testbench.v uart_rtl.v
vvp -n simulation
vvp -n simulation +parity
rm simulation
