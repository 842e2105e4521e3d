module accumulator(
  keep,
  d0,
  d1,
  d2,
  zero,
  wrapped,
  scan_enable,
  scan_in,
  scan_out,
  clock
);
  input keep;
  input d0;
  input d1;
  input d2;
  output zero;
  output wrapped;
  input scan_enable;
  input scan_in;
  output scan_out;
  input clock;
  wire scan_mux_out;
  wire next0;
  reg t0;
  wire scan_mux_out_2;
  wire next1;
  reg t1;
  wire scan_mux_out_3;
  wire next2;
  reg t2;
  wire scan_mux_out_4;
  wire next_wrapped;
  wire sum0;
  wire carry1;
  wire half1;
  wire sum1;
  wire made1;
  wire passed1;
  wire carry2;
  wire half2;
  wire sum2;
  wire made2;
  wire passed2;
  wire over;
  assign scan_mux_out = (~scan_enable & next0) | (scan_enable & scan_in);
  always @(posedge clock) t0 <= scan_mux_out;
  assign scan_mux_out_2 = (~scan_enable & next1) | (scan_enable & t0);
  always @(posedge clock) t1 <= scan_mux_out_2;
  assign scan_mux_out_3 = (~scan_enable & next2) | (scan_enable & t1);
  always @(posedge clock) t2 <= scan_mux_out_3;
  assign scan_mux_out_4 = (~scan_enable & next_wrapped) | (scan_enable & t2);
  reg wrapped_state;
  always @(posedge clock) wrapped_state <= scan_mux_out_4;
  assign wrapped = wrapped_state;
  xor (sum0, t0, d0);
  and (carry1, t0, d0);
  xor (half1, t1, d1);
  xor (sum1, half1, carry1);
  and (made1, t1, d1);
  and (passed1, half1, carry1);
  or (carry2, made1, passed1);
  xor (half2, t2, d2);
  xor (sum2, half2, carry2);
  and (made2, t2, d2);
  and (passed2, half2, carry2);
  or (over, made2, passed2, wrapped);
  and (next0, sum0, keep);
  and (next1, sum1, keep);
  and (next2, sum2, keep);
  and (next_wrapped, over, keep);
  nor (zero, t0, t1, t2, wrapped);
  assign scan_out = wrapped;
endmodule
