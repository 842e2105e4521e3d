/** A chain that inverts between its cells and at its end, and shifts when `normal` is 0. */
export const INVERTING = `module m(input ck, normal, a, si, output y, so);
  INV e(.A(normal), .Y(se)), i(.A(q1), .Y(n1)), o(.A(q3), .Y(so));
  NAND2 g(.A(a), .B(q2), .Y(y));
  SHIFT f3(.D(y), .SI(q2), .T(se), .CK(ck), .RN(1'b1), .Q(q3));
  SHIFT f1(.D(q3), .SI(si), .T(se), .CK(ck), .RN(1'b1), .Q(q1));
  SHIFT f2(.D(a), .SI(n1), .T(se), .CK(ck), .RN(1'b1), .Q(q2));
endmodule`;

export const FALLING = `module m(input ck, a, output y);
  FALL f(.D(n), .CK(ck), .Q(q)), g(.D(q), .CK(ck), .Q(y)); NAND2 u(.A(a), .B(y), .Y(n));
endmodule`;
