using HwGen.Cli;
using HwGen.Spec;
using HwGen.Verification;
using MigratoryMsi;

// With arguments, this program is `hwgen` with one more protocol.
var protocol = Msi.Create();
if (args.Length > 0)
    return await CommandLine.RunAsync(args, protocol);

// Without, it does the same work from C#.
var system = new SystemDescription("migratory_msi", protocol) { Nodes = 4 };
MemorySystem.Generate(system, "rtl-out/migratory_msi");

var random = await MemorySystem.CosimulateAsync(system, new Traffic { Accesses = 30_000 }, Simulator.Builtin);
Console.WriteLine($"Random traffic. {random} Rows not reached: {random.MissedRows.Count}.");

var migratory = new Traffic { Accesses = 10_000, Pattern = "migratory" };
var ours = await MemorySystem.CosimulateAsync(system, migratory, Simulator.Builtin);
var plain = await MemorySystem.CosimulateAsync(system with { Protocol = Msi.Create(migrates: false) }, migratory, Simulator.Builtin);
Console.WriteLine($"Migratory traffic takes {ours.Cycles} cycles, and {plain.Cycles} under plain MSI.");

return random.Passed && ours.Passed && plain.Passed ? 0 : 1;
