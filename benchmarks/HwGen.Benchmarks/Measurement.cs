using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using CliWrap;

namespace HwGen.Benchmarks;

/// <summary>One run of the command line, as a user would start it.</summary>
/// <param name="Json">Its result.</param>
/// <param name="Seconds">From start to exit.</param>
/// <param name="PeakMebibytes">The peak resident memory of the tool and its children, added up.</param>
internal sealed record Measurement(JsonElement Json, double Seconds, double PeakMebibytes)
{
    public const string Example = "examples/ccnuma.toml";

    public double RunSeconds => Json.GetProperty("run_seconds").GetDouble();

    public double CyclesPerSecond => Json.GetProperty("cycles").GetInt64() / RunSeconds;

    public static double Median(IEnumerable<double> values) => values.Order().ToList() is var sorted ? sorted[sorted.Count / 2] : 0;

    public static async Task<Measurement> OfAsync(string[] arguments, bool watchMemory = false, string? cache = null)
    {
        var output = new StringBuilder();
        var clock = Stopwatch.StartNew();
        var command = CliWrap.Cli.Wrap(Path.GetFullPath("hwgen")).WithArguments([.. arguments, "--json"]);
        var run = (
            (cache is null ? command : command.WithEnvironmentVariables(variables => variables.Set("HWGEN_CACHE", cache)))
            | (PipeTarget.ToStringBuilder(output), PipeTarget.ToDelegate(Console.Error.WriteLine))
        ).ExecuteAsync();
        long peak = 0;
        while (watchMemory && await Task.WhenAny(run.Task, Task.Delay(10)) != run.Task)
            peak = Math.Max(peak, PeakKibibytes(run.ProcessId));
        await run;
        return new(JsonDocument.Parse(output.ToString()).RootElement, clock.Elapsed.TotalSeconds, peak / 1024.0);
    }

    private static long PeakKibibytes(int process)
    {
        try
        {
            var own = File.ReadLines($"/proc/{process}/status")
                .FirstOrDefault(line => line.StartsWith("VmHWM:", StringComparison.Ordinal))
                ?[6..^3]
                ?? "0";
            var children = Directory
                .GetDirectories($"/proc/{process}/task")
                .SelectMany(thread => File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries));
            return long.Parse(own, CultureInfo.InvariantCulture)
                + children.Sum(child => PeakKibibytes(int.Parse(child, CultureInfo.InvariantCulture)));
        }
        catch (IOException)
        {
            // The process or one of its threads has just ended.
            return 0;
        }
    }
}
