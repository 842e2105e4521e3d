module same (input ck, rn, a, s, output q);
  wire d;
  MUX m (.A(a), .B(a), .S(s), .Y(d));
  FF f (.CK(ck), .RN(rn), .D(d), .Q(q));
endmodule
