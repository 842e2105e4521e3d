// A serial transmitter: a start bit, eight data bits, an optional parity bit and a stop bit.
// uart.v is its netlist, which flow.sh makes.
module uart(input clk, rst_n, send, with_parity, input [7:0] data, output tx, busy);
  reg [9:0] frame;
  reg [3:0] bits_left;
  reg [1:0] tick;

  assign busy = bits_left != 0;
  assign tx = frame[0];

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      frame <= ~10'b0;
      bits_left <= 0;
      tick <= 0;
    end else if (busy) begin
      tick <= tick + 1;
      if (tick == 3) begin
        frame <= {1'b1, frame[9:1]};
        bits_left <= bits_left - 1;
      end
    end else if (send) begin
      frame <= {with_parity ? ^data : 1'b1, data, 1'b0};
      bits_left <= with_parity ? 11 : 10;
    end
endmodule
