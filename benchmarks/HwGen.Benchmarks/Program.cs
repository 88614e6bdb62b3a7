using HwGen.Benchmarks;

// Run from the repository's root, through scripts/benchmark.
var benchmarks = new OrderedDictionary<string, Func<Task>>
{
    ["cosim"] = CosimOverhead.RunAsync,
    ["memory"] = Scaling.MemoryAsync,
    ["generate"] = Scaling.GenerateAsync,
    ["simulators"] = SimulatorSpeeds.RunAsync,
    ["emit"] = Emission.RunAsync,
    ["check"] = Checking.ProofAsync,
    ["history"] = Checking.HistoryAsync,
    ["arbiters"] = ArbiterSizes.RunAsync,
};
if (args.Except(benchmarks.Keys).Any())
{
    Console.Error.WriteLine($"usage: scripts/benchmark [{string.Join(" | ", benchmarks.Keys)}]...");
    return 2;
}

foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
    await benchmarks[name]();
return 0;
