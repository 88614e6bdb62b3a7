using HwGen.Toolchain;

namespace HwGen.Benchmarks;

/// <summary>What proofs and history checks cost.</summary>
internal static class Checking
{
    public static async Task ProofAsync()
    {
        using var emptyCache = new ScratchFolder();
        foreach (var nodes in new[] { "3", "4" })
        {
            var proof = await Measurement.OfAsync(
                ["check", Measurement.Example, "--nodes", nodes],
                watchMemory: true,
                cache: emptyCache.Path
            );
            Console.WriteLine(
                $"check: {proof.Json.GetProperty("states").GetInt64():N0} states of {nodes} nodes in {proof.Seconds:F0} s and {proof.PeakMebibytes:F0} MiB, with compiling"
            );
        }
    }

    public static async Task HistoryAsync()
    {
        using var folder = new ScratchFolder();
        async Task<(double Produce, double Check)> SecondsFor(string simulator, string accesses)
        {
            var run = await Measurement.OfAsync([
                "cosim",
                Measurement.Example,
                "--sim",
                simulator,
                "--ops",
                accesses,
                "--history",
                folder["run.axe"],
            ]);
            return (run.RunSeconds, (await Measurement.OfAsync(["history", folder["run.axe"], "--model", "sc"])).Seconds);
        }

        var (brief, lengthy) = (await SecondsFor("icarus", "100k"), await SecondsFor("verilator", "1M"));
        Console.WriteLine(
            $"history: Icarus produces 100k accesses in {brief.Produce:F0} s, and checking takes {brief.Check:F1} s; 1M take {lengthy.Check:F1} s, ratio {lengthy.Check / brief.Check:F1}"
        );
    }
}
