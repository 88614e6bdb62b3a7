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
}

/// <summary>Counts what rows do, from their actions and the rights of their states, so it works for any table.</summary>
internal sealed class Statistics(SystemDescription system)
{
    private readonly long[][] _firings = [.. system.Protocol.Controllers.Select(table => new long[table.Rows.Count])];

    public IReadOnlyList<ProcessorCounters> Processors { get; } =
    [.. Enumerable.Range(0, system.Nodes).Select(_ => new ProcessorCounters())];

    /// <summary>Every row that can fire, as <c>controller.row</c>, and how often it did.</summary>
    public IEnumerable<(string Row, long Count)> Rows =>
        system.Protocol.Controllers.SelectMany(table =>
            table.Rows.Where(row => row.Kind == RowKind.Fire).Select(row => ($"{table.Name}.{row.Name}", _firings[table.Index][row.Index]))
        );

    public List<string> MissedRows => [.. Rows.Where(row => row.Count == 0).Select(row => row.Row)];

    /// <summary>Adds another run of the same system.</summary>
    public void Add(Statistics other)
    {
        for (var table = 0; table < _firings.Length; table++)
            _firings[table] = [.. _firings[table].Zip(other._firings[table], (ours, theirs) => ours + theirs)];
        foreach (var (ours, theirs) in Processors.Zip(other.Processors))
        {
            ours.Reads += theirs.Reads;
            ours.Writes += theirs.Writes;
            ours.ReadMisses += theirs.ReadMisses;
            ours.WriteMisses += theirs.WriteMisses;
            ours.Writebacks += theirs.Writebacks;
            ours.Invalidations += theirs.Invalidations;
        }
    }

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
