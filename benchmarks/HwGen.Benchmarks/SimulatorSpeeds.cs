using HwGen.Toolchain;

namespace HwGen.Benchmarks;

/// <summary>The three simulators on the example: their speed once running, and the time to a first result.</summary>
internal static class SimulatorSpeeds
{
    public static async Task RunAsync()
    {
        using var emptyCache = new ScratchFolder();
        Task<Measurement> Run(string simulator, string accesses) =>
            Measurement.OfAsync(["cosim", Measurement.Example, "--sim", simulator, "--ops", accesses], cache: emptyCache.Path);

        var (quick, cold) = (await Run("builtin", "1000"), await Run("verilator", "1000"));
        var build = cold.Seconds - (await Run("verilator", "1000")).Seconds;
        Console.WriteLine(
            $"simulators: builtin finishes 1,000 accesses in {quick.Seconds:F1} s; Verilator's build alone takes {build:F1} s"
        );

        var (builtin, verilator, icarus) = (
            (await Run("builtin", "500k")).CyclesPerSecond,
            (await Run("verilator", "500k")).CyclesPerSecond,
            (await Run("icarus", "5k")).CyclesPerSecond
        );
        Console.WriteLine(
            $"simulators: builtin {builtin:N0} cycles/s, Verilator {verilator:N0}, Icarus {icarus:N0}; ratios {builtin / verilator:F2} and {builtin / icarus:F0}"
        );
    }
}
