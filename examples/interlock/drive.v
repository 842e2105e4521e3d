// What the motor's controller promises.
module drive(input clk, up, down, output one_way, no_reversal);
  reg was_up = 0;
  always @(posedge clk) was_up <= up;
  assign one_way = !(up && down);
  assign no_reversal = !(was_up && down);
endmodule
