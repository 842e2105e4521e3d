// A door that unlocks once the motor has been off for three cycles. Two channels count in lockstep,
// and `mismatch` rises one cycle after they disagree.
module channel(input clk, rst, motor, output unlock);
  reg low, high;
  wire waits = ~(rst | motor);
  assign unlock = low & high;
  always @(posedge clk) low <= waits & (~low | high);
  always @(posedge clk) high <= waits & (low | high);
endmodule

module interlock(input clk, rst, up, down, output unlock, clash, output reg mismatch);
  wire motor = up | down;
  wire first, second;
  channel a(clk, rst, motor, first);
  channel b(clk, rst, motor, second);
  assign unlock = first & second;
  assign clash = up & down;
  always @(posedge clk) mismatch <= ~rst & (first ^ second);
endmodule
