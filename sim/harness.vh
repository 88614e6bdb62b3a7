// Runs a bench under Icarus, with the same two streams as harness.cpp. It also reports any X or Z on a tap.
// The module that includes this declares clk, rst, the tasks refill, drive and sample, and the bench itself.

localparam [15:0] END_OF_ROUND = 16'hffff;
localparam [15:0] UNKNOWN_BITS = 16'hfffe;

integer commands;
integer events;
reg [63:0] cycle = 0;
reg [63:0] first_traced;
reg tracing;
reg [31:0] round_cycles;
reg [31:0] round_cycle;

// Ends the simulation when the host has no more to say.
task read_word(output [31:0] word);
  reg [31:0] swapped;
  begin
    if ($fread(swapped, commands) != 4) $finish(0);
    word = {swapped[7:0], swapped[15:8], swapped[23:16], swapped[31:24]};
  end
endtask

task write_tag(input [15:0] tap);
  $fwrite(events, "%u", {round_cycle[15:0], tap});
endtask

task write_unknown(input [31:0] tap);
  begin
    write_tag(UNKNOWN_BITS);
    $fwrite(events, "%u", tap);
  end
endtask

initial begin
  commands = $fopen("/dev/fd/0", "rb");
  events = $fopen("/dev/fd/3", "wb");
  tracing = $value$plusargs("waves=%d", first_traced);
  repeat (2) begin
    #1 clk = 1;
    #1 clk = 0;
  end
  rst = 0;
  forever begin
    read_word(round_cycles);
    refill;
    for (round_cycle = 0; round_cycle < round_cycles; round_cycle = round_cycle + 1) begin
      if (tracing && cycle == first_traced) begin
        $dumpfile("waves.vcd");
        $dumpvars(0, bench);
      end
      drive;
      #1 sample;
      clk = 1;
      #5 clk = 0;
      #4 cycle = cycle + 1;
    end
    write_tag(END_OF_ROUND);
    $fflush(events);
  end
end
