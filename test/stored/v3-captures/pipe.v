// u and v are in no chain, and lie between the two cells that are.
module FF(input D, CK, output reg Q);
  always @(posedge CK) Q <= D;
endmodule

module pipe(input clk, a, b, scan_enable, scan_in, output scan_out);
  wire q, p, r, early, late, d0, d1;
  assign d0 = scan_enable ? scan_in : a;
  assign d1 = scan_enable ? q : late;
  FF f(.CK(clk), .D(d0), .Q(q)), g(.CK(clk), .D(d1), .Q(scan_out));
  FF u(.CK(clk), .D(early), .Q(p)), v(.CK(clk), .D(p), .Q(r));
  and into(early, q, b);
  xor from(late, r, b);
endmodule
