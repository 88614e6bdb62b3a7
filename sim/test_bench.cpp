// Runs a C# test bench's harness under Verilator. The harness does one thing per rising edge of tick.

#include "Vtop.h"
#include "verilated.h"

int main(int argc, char** argv) {
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(1);
  context.fatalOnError(false);
  context.traceEverOn(true);
  context.commandArgs(argc, argv);
  Vtop top(&context);
  for (top.tick = 0; !context.gotFinish(); top.tick = !top.tick) {
    top.eval();
    context.timeInc(1);
  }
  top.final();
  return 0;
}
