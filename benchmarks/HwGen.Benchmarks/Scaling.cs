using HwGen.Toolchain;

namespace HwGen.Benchmarks;

/// <summary>How cost grows with the length of a run and the size of a system.</summary>
internal static class Scaling
{
    public static async Task MemoryAsync()
    {
        // The first run may have to build, and the compiler's memory is not the run's.
        await Measurement.OfAsync(["cosim", Measurement.Example, "--ops", "1"]);
        var brief = await Measurement.OfAsync(["cosim", Measurement.Example, "--ops", "1M"], watchMemory: true);
        var lengthy = await Measurement.OfAsync(["cosim", Measurement.Example, "--ops", "10M"], watchMemory: true);
        Console.WriteLine(
            $"memory: {brief.PeakMebibytes:F0} MiB for 1M accesses, {lengthy.PeakMebibytes:F0} MiB for 10M; ratio {lengthy.PeakMebibytes / brief.PeakMebibytes:F2}"
        );
    }

    public static async Task GenerateAsync()
    {
        foreach (var topology in new[] { "crossbar", "ring" })
        {
            List<(Measurement Small, Measurement Large)> runs = [];
            for (var i = 0; i < 5; i++)
                runs.Add((await GenerateAsync(topology, 4), await GenerateAsync(topology, 64)));
            var (small, large) = (
                Measurement.Median(runs.Select(run => run.Small.Seconds)),
                Measurement.Median(runs.Select(run => run.Large.Seconds))
            );
            Console.WriteLine(
                $"generate, {topology}: {small:F2} s for 4 nodes, {large:F2} s and {runs.Max(run => run.Large.PeakMebibytes):F0} MiB for 64; ratio {large / small:F2}"
            );
        }
    }

    private static async Task<Measurement> GenerateAsync(string topology, int nodes)
    {
        using var folder = new ScratchFolder();
        return await Measurement.OfAsync(
            ["generate", Measurement.Example, "-o", folder.Path, "--set", $"system.nodes={nodes}", "--set", $"network.topology={topology}"],
            watchMemory: true
        );
    }
}
