using System.Diagnostics;
using HwGen.Hdl;

namespace HwGen.Benchmarks;

/// <summary>Elaboration and emission of one module as it grows.</summary>
internal static class Emission
{
    public static Task RunAsync()
    {
        int[] sizes = [10_000, 30_000, 100_000];
        Seconds(sizes[^1]);
        var seconds = Array.ConvertAll(sizes, signals => Measurement.Median(Enumerable.Range(0, 5).Select(_ => Seconds(signals))));
        Console.WriteLine(
            $"emit: {string.Join(", ", sizes.Zip(seconds, (signals, time) => $"{time:F2} s for {signals:N0} signals"))}; ratio {seconds[^1] / seconds[0]:F1} for 10 times the size"
        );
        return Task.CompletedTask;
    }

    /// <summary>A chain of stages, each of five signals: a port in, a wire, a conditional wire, a register and a port out.</summary>
    private static double Seconds(int signals)
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        var circuit = new Circuit("chain");
        var previous = circuit.Input("first", 16);
        for (var i = 0; i < signals / 5; i++)
        {
            var input = circuit.Input($"in{i}", 16);
            var sum = circuit.Let($"sum{i}", previous + input);
            var chosen = circuit.Let($"chosen{i}", input);
            circuit.When(sum[15], () => chosen.Assign(sum ^ input));
            circuit.Expose($"out{i}", circuit.Delay($"held{i}", chosen, reset: 0));
            previous = chosen;
        }

        Verilog.Emit(circuit);
        return clock.Elapsed.TotalSeconds;
    }
}
