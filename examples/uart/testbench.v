// Sends three bytes and checks each frame. It tries parity only if it is run with +parity.
`timescale 1ns/1ns
module testbench;
  reg clk = 0, rst_n = 0, send = 0, with_parity = 0;
  reg [7:0] data = 0;
  wire tx, busy;

  uart dut(.clk(clk), .rst_n(rst_n), .send(send), .with_parity(with_parity), .data(data), .tx(tx), .busy(busy));

  always #5 clk = !clk;

  task check_byte(input [7:0] value);
    reg [9:0] frame;
    begin
      @(posedge clk) {send, data} <= {1'b1, value};
      @(posedge clk) send <= 0;
      repeat (10) begin
        repeat (4) @(posedge clk);
        frame = {tx, frame[9:1]};
      end
      if (frame !== {with_parity ? ^value : 1'b1, value, 1'b0}) $fatal(1, "wrong frame %b", frame);
      wait (!busy);
    end
  endtask

  initial begin
    with_parity = $test$plusargs("parity");
    if (with_parity) $dumpfile("parity.vcd");
    else $dumpfile("plain.vcd");
    $dumpvars(0, dut);
    @(posedge clk) rst_n <= 1;
    check_byte(8'h55);
    check_byte(8'haa);
    check_byte(8'h31);
    #12 $display("PASS");
    $finish;
  end
endmodule
