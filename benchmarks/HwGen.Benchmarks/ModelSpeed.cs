using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Benchmarks;

/// <summary>The golden model alone against co-simulation in Verilator, on one trace with --serial.</summary>
internal static class ModelSpeed
{
    private static readonly string[] System =
    [
        Measurement.Example,
        "--set",
        "cache.size=8KiB",
        "--set",
        "cache.ways=8",
        "--set",
        "system.line_bytes=64",
        "--serial",
        "--trace",
    ];

    public static async Task RunAsync()
    {
        using var folder = new ScratchFolder();
        await File.WriteAllLinesAsync(folder["1M"], Trace().Take(1_000_000));
        await File.WriteAllLinesAsync(folder["10M"], Trace().Take(10_000_000));
        await Measurement.OfAsync(["cosim", .. System, folder["1M"], "--ops", "1"]);
        List<(Measurement Model, Measurement Rtl)> runs = [];
        for (var i = 0; i < 3; i++)
        {
            runs.Add(
                (
                    await Measurement.OfAsync(["simulate", .. System, folder["1M"]]),
                    await Measurement.OfAsync(["cosim", .. System, folder["1M"]])
                )
            );
        }

        var (model, rtl) = (
            Measurement.Median(runs.Select(run => run.Model.RunSeconds)),
            Measurement.Median(runs.Select(run => run.Rtl.RunSeconds))
        );
        Console.WriteLine(
            $"model: {1e6 / model:N0} accesses/s, Verilator {1e6 / rtl:N0}; ratio {rtl / model:F1}, and {Measurement.Median(runs.Select(run => run.Rtl.Seconds / run.Model.Seconds)):F1} for the whole commands; "
                + $"{runs[0].Model.Json.GetProperty("processors").EnumerateArray().Sum(processor => processor.GetProperty("read_misses").GetInt32() + processor.GetProperty("write_misses").GetInt32()) / 1e4:F1}% miss"
        );

        // The model's first fifth of a second runs before its code is optimized, which weighs less on a longer trace.
        string[] longer = [.. System, folder["10M"], "--ops", "4M"];
        (model, rtl) = (
            (await Measurement.OfAsync(["simulate", .. longer])).RunSeconds,
            (await Measurement.OfAsync(["cosim", .. longer])).RunSeconds
        );
        Console.WriteLine($"model: on 4M accesses {4e6 / model:N0} accesses/s, Verilator {4e6 / rtl:N0}; ratio {rtl / model:F1}");
        var (brief, lengthy) = (
            await Measurement.OfAsync(["simulate", .. System, folder["1M"]], watchMemory: true),
            await Measurement.OfAsync(["simulate", .. System, folder["10M"]], watchMemory: true)
        );
        Console.WriteLine(
            $"model: {brief.PeakMebibytes:F0} MiB for 1M accesses, {lengthy.PeakMebibytes:F0} MiB and {1e7 / lengthy.RunSeconds:N0} accesses/s for 10M"
        );
    }

    /// <summary>A processor mostly stays in 4 KiB of its own, and makes 1 access in 20 anywhere in 48 KiB. A quarter are stores.</summary>
    private static IEnumerable<string> Trace()
    {
        for (var random = new SeededRandom(1); ;)
        {
            var processor = random.Below(4);
            yield return $"{processor} {(random.Percent(25) ? 'w' : 'r')} {(random.Percent(5) ? 0x4000 + random.Below(0xc000) : (processor << 12) + random.Below(0x1000)):x}";
        }
    }
}
