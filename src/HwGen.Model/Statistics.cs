using HwGen.Spec;

namespace HwGen.Model;

/// <summary>What one processor and its cache did. docs/cosimulation.md defines each count.</summary>
internal sealed class ProcessorCounters
{
    public long Reads { get; set; }

    public long Writes { get; set; }

    public long ReadMisses { get; set; }

    public long WriteMisses { get; set; }

    public long Writebacks { get; set; }

    public long Invalidations { get; set; }

    public static ProcessorCounters operator +(ProcessorCounters left, ProcessorCounters right) =>
        new()
        {
            Reads = left.Reads + right.Reads,
            Writes = left.Writes + right.Writes,
            ReadMisses = left.ReadMisses + right.ReadMisses,
            WriteMisses = left.WriteMisses + right.WriteMisses,
            Writebacks = left.Writebacks + right.Writebacks,
            Invalidations = left.Invalidations + right.Invalidations,
        };
}

/// <summary>Counts what rows do, from their actions and the rights of their states, so it works for any table.</summary>
internal sealed class Statistics(SystemDescription system) : IRunCounts
{
    private readonly long[][] _firings = [.. system.Protocol.Controllers.Select(table => new long[table.Rows.Count])];

    public IReadOnlyList<ProcessorCounters> Processors { get; } =
    [.. Enumerable.Range(0, system.Nodes).Select(_ => new ProcessorCounters())];

    /// <summary>Every row that can fire, as <c>controller.row</c>, and how often it did.</summary>
    public IEnumerable<(string Row, long Count)> Rows =>
        system.Protocol.Controllers.SelectMany(table =>
            table.Rows.Where(row => row.Kind == RowKind.Fire).Select(row => ($"{table.Name}.{row.Name}", _firings[table.Index][row.Index]))
        );

    public double? BusyClocks => null;

    /// <summary>Call it before the line changes state.</summary>
    public void CountRow(in Decision decision)
    {
        var row = decision.Row;
        _firings[decision.Controller.Table.Index][row.Index]++;
        if (decision.Packet is not { } packet)
            return;
        if (packet.IsFromEviction && row.Fills)
            Processors[packet.Source.Node].Writebacks++;
        if (decision.Copy.State.Rights != Rights.None && row.Next is { Rights: Rights.None })
            Processors[decision.Controller.Node].Invalidations++;
    }

    public void CountAccess(int processor, Access access, bool missed)
    {
        var counters = Processors[processor];
        if (access.Writes)
        {
            counters.Writes++;
            counters.WriteMisses += missed ? 1 : 0;
        }
        else
        {
            counters.Reads++;
            counters.ReadMisses += missed ? 1 : 0;
        }
    }
}
