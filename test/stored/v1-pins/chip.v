// A design with the ports of Tiny Tapeout. Its chain shifts from ui_in[6] to uio_out[7] while ui_in[7] is 1.
module scan_flop (input clk, shift, si, d, output reg q);
  always @(posedge clk) q <= shift ? si : d;
endmodule

module tt_um_mixer (
  input [7:0] ui_in, uio_in,
  output [7:0] uo_out, uio_out, uio_oe,
  input ena, clk, rst_n
);
  wire q0, q1, q2, q3, q4, mix, carry, pick, both, next0, next1, next2, next3, next4;
  xor (mix, ui_in[0], q4);
  and (next0, mix, rst_n);
  and (carry, q0, ui_in[1]);
  xor (next1, q1, carry);
  or (pick, q1, uio_in[0]);
  nand (next2, pick, ui_in[2]);
  and (both, q2, q0);
  xor (next3, both, q3);
  nor (next4, q3, uio_in[1]);
  scan_flop f0 (clk, ui_in[7], ui_in[6], next0, q0);
  scan_flop f1 (clk, ui_in[7], q0, next1, q1);
  scan_flop f2 (clk, ui_in[7], q1, next2, q2);
  scan_flop f3 (clk, ui_in[7], q2, next3, q3);
  scan_flop f4 (clk, ui_in[7], q3, next4, q4);
  assign uo_out = {6'b0, pick, q2};
  assign uio_out = {q4, 6'b0, q1};
  assign uio_oe = 8'b11110000;
endmodule
