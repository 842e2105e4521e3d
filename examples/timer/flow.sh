#!/bin/sh
# From RTL to patterns that pass in a simulator. Writes into the current folder.
# Usage: sh flow.sh [LIBERTY VERILOG_MODELS]; the default is Debian's qflow-tech-osu018.
set -eu
cells=/usr/share/qflow/tech/osu018/osu018_stdcells
liberty=${1:-$cells.lib}
models=${2:-$cells.v}

yosys -q -p "synth -flatten -top timer; dfflibmap -liberty $liberty; abc -liberty $liberty" \
  -p 'opt_clean -purge; write_verilog -noattr mapped.v' "$(dirname "$0")/timer.v"
faultproof dft scan mapped.v --lib "$liberty" --chains 2 -o scanned.v
faultproof atpg scanned.v --lib "$liberty" -o timer.stil -o testbench.v
iverilog -T typ -o simulation testbench.v scanned.v "$models" -s timer_testbench
vvp simulation
