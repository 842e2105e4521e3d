// A light that blinks at a quarter of the clock's rate, with the two commonest scan rule violations:
// a clock and a reset that come from flip-flops.
module blinker(input clk, rst_n, run, output reg light);
  reg half, ready, armed;
  wire not_half, toggled;

  not (not_half, half);
  always @(posedge clk or negedge rst_n) if (!rst_n) half <= 1'b0; else half <= not_half;
  // These two change only as `half` falls, so that `light` has steady data when it rises.
  always @(posedge clk or negedge rst_n) if (!rst_n) ready <= 1'b0; else if (half) ready <= run;
  always @(posedge clk or negedge ready) if (!ready) armed <= 1'b0; else if (half) armed <= 1'b1;

  xor (toggled, light, armed);
  always @(posedge half or negedge rst_n) if (!rst_n) light <= 1'b0; else light <= toggled;
endmodule
