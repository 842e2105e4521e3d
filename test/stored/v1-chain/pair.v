// A chain of two cells, and one redundant gate.
module scan_cell(input CK, D, SI, SE, output reg Q);
  always @(posedge CK) Q <= SE ? SI : D;
endmodule

module pair(input clk, se, si, a, b, output so);
  wire both, either, first;
  and (both, a, b);
  or (either, a, both);
  scan_cell f0(.CK(clk), .D(either), .SI(si), .SE(se), .Q(first));
  scan_cell f1(.CK(clk), .D(b), .SI(first), .SE(se), .Q(so));
endmodule
