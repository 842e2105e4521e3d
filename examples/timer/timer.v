// A pulse-width timer with a prescaler: RTL for the flow in flow.sh and docs/netlists.md.
module prescaler (
    input        clk,
    input        reset_n,
    input  [1:0] ratio,
    output       tick
);
  reg [2:0] count;
  wire [2:0] mask = ~(3'b111 << ratio);
  assign tick = (count & mask) == mask;

  always @(posedge clk or negedge reset_n)
    if (!reset_n) count <= 0;
    else count <= count + 1;
endmodule

module timer (
    input            clk,
    input            reset_n,
    input            write,
    input            address,
    input      [7:0] data,
    output reg [7:0] count,
    output           pulse
);
  reg [7:0] width;
  reg [1:0] ratio;
  wire tick;

  prescaler divider (.clk(clk), .reset_n(reset_n), .ratio(ratio), .tick(tick));
  assign pulse = count < width;

  always @(posedge clk or negedge reset_n)
    if (!reset_n) count <= 0;
    else if (tick) count <= count + 1;

  always @(posedge clk)
    if (write && address) ratio <= data[1:0];
    else if (write) width <= data;
endmodule
