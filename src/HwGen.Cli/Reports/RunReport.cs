using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>A run's result for people and for scripts. Without a simulator it is a run of the golden model alone.</summary>
internal sealed class RunReport(SystemDescription system, RunResult result, long seed, string? simulator, string? reproduce)
{
    private const int MostMissedRowsShown = 6;

    private readonly int _rows = result.Statistics.Rows.Count();

    public object ToJson()
    {
        var json = new OrderedDictionary<string, object?>
        {
            ["passed"] = result.Passed,
            ["seed"] = seed,
            ["cycles"] = result.Cycles,
            ["accesses"] = result.Accesses,
            ["run_seconds"] = Math.Round(result.RunTime.TotalSeconds, 4),
            ["latency"] = new { Mean = Math.Round(result.MeanLatency, 2), Longest = result.LongestLatency },
            ["coverage"] = new { Rows = _rows, RowsHit = _rows - result.MissedRows.Count, Missed = result.MissedRows },
            ["processors"] = result.Statistics.Processors,
        };
        if (simulator is not null)
            json.Insert(1, "simulator", simulator);
        if (result.Failure is { } failure)
            json["failure"] = new { failure.Message, failure.Cycle, failure.Node, failure.Address, failure.Row, failure.Expected, failure.Actual, failure.History, Reproduce = reproduce };
        return json;
    }

    public void WriteSummary(TextWriter output)
    {
        output.WriteLine(
            $"{(result.Passed ? "PASSED" : "FAILED")}: {system.Name} {(simulator is null ? "on the golden model alone" : $"on {simulator}")}, "
            + $"{result.Accesses:N0} accesses in {result.Cycles:N0} cycles (seed {seed}, {result.RunTime.TotalSeconds:F1} s)");
        if (!result.Passed)
            return;

        output.WriteLine($"Latency: {result.MeanLatency:F1} cycles on average, {result.LongestLatency:N0} at most");
        var missed = result.MissedRows.Count is > 0 and <= MostMissedRowsShown ? $" (not {string.Join(", ", result.MissedRows)})" : "";
        output.WriteLine($"Table rows reached: {_rows - result.MissedRows.Count} of {_rows}{missed}\n");
        string[] headings = ["processor", "     reads", "    writes", "read misses", "write misses", "write-backs", "invalidations"];
        output.WriteLine(string.Join("  ", headings));
        foreach (var (processor, counts) in result.Statistics.Processors.Index())
        {
            long[] cells = [processor, counts.Reads, counts.Writes, counts.ReadMisses, counts.WriteMisses, counts.Writebacks, counts.Invalidations];
            output.WriteLine(string.Join("  ", cells.Select((cell, column) => $"{cell:N0}".PadLeft(headings[column].Length))));
        }
    }

    public void WriteFailure(TextWriter output)
    {
        if (result.Failure is not { } failure)
            return;
        output.WriteLine(failure);
        output.WriteLine($"To reproduce{(simulator is null ? "" : " with waves")}:\n  {reproduce}");
    }
}
