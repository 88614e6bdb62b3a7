using HwGen.Model;

namespace HwGen.Verification;

/// <summary>The outcome of a run of a memory system.</summary>
public sealed class RunResult
{
    internal RunResult(Failure? failure, PortMonitor ports, TimeSpan runTime, Statistics statistics)
    {
        (Failure, RunTime, Statistics) = (failure, runTime, statistics);
        (Cycles, Accesses, MeanLatency, LongestLatency) = (ports.Cycles, ports.Accesses, ports.MeanLatency, ports.LongestLatency);
        MissedRows = statistics.MissedRows;
        Accepted = ports.AcceptedCounts;
    }

    /// <summary>Every access was answered, and no check failed.</summary>
    public bool Passed => Failure is null;

    /// <summary>From the first request to the last response.</summary>
    public long Cycles { get; }

    /// <summary>The requests that were answered.</summary>
    public long Accesses { get; }

    /// <summary>The rows of the table that never fired, as <c>cache.name</c> or <c>home.name</c>.</summary>
    public IReadOnlyList<string> MissedRows { get; }

    internal Failure? Failure { get; }

    /// <summary>How many requests each port took.</summary>
    internal IReadOnlyList<long> Accepted { get; }

    internal double MeanLatency { get; }

    internal long LongestLatency { get; }

    internal TimeSpan RunTime { get; }

    internal Statistics Statistics { get; }

    /// <summary>A line for a run that passed, and the whole report for one that failed.</summary>
    public override string ToString() => Failure?.ToString() ?? $"Passed: {Accesses:N0} accesses in {Cycles:N0} cycles.";
}
