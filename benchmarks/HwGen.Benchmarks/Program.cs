using HwGen.Benchmarks;

// Run from the repository's root, through scripts/benchmark.
var benchmarks = new OrderedDictionary<string, Func<Task>>
{
    ["cosim"] = CosimOverhead.RunAsync,
    ["memory"] = Scaling.MemoryAsync,
    ["generate"] = Scaling.GenerateAsync,
    ["simulators"] = SimulatorSpeeds.RunAsync,
    ["model"] = ModelSpeed.RunAsync,
    ["emit"] = Emission.RunAsync,
    ["check"] = Checking.ProofAsync,
    ["history"] = Checking.HistoryAsync,
    ["arbiters"] = ArbiterSizes.RunAsync,
};

// This one takes long and rewrites a page of the manual, so it runs only when it is named.
if (args is ["fpga", .. var examples])
{
    await FpgaTable.RunAsync(examples);
    return 0;
}

if (args.Except(benchmarks.Keys).Any())
{
    Console.Error.WriteLine(
        $"usage: scripts/benchmark [{string.Join(" | ", benchmarks.Keys)}]...\n       scripts/benchmark fpga [EXAMPLE]..."
    );
    return 2;
}

foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
    await benchmarks[name]();
return 0;
