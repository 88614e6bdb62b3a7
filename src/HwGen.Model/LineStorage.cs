using System.Runtime.InteropServices;
using HwGen.Spec;

namespace HwGen.Model;

/// <summary>One line as a controller holds it.</summary>
internal sealed class LineCopy(Controller table, int words)
{
    public int Line { get; set; }

    public State State { get; set; } = table.States[0];

    public Datum[] Fields { get; } = new Datum[table.LineFields.All.Count];

    public Datum[] Transaction { get; } = new Datum[table.TransactionFields.All.Count];

    public ulong[] Data { get; } = new ulong[words];

    /// <summary>False in a cache until a row has filled the line.</summary>
    public bool HasData { get; set; } = !table.IsCache;

    public long LastUse { get; set; }

    public ulong[] RequireData() =>
        HasData
            ? Data
            : throw new DesignFaultException(
                "The protocol uses the data of a line that no row has filled.",
                "a Fill since the line took its way",
                "none"
            );
}

internal interface ILineStorage
{
    /// <summary>
    /// The copy that a trigger for <paramref name="line"/> acts on. If the processor wants an absent line and its set is full,
    /// that is another line, which has to be evicted.
    /// </summary>
    LineCopy Find(int line, bool wantsWay);
}

/// <summary>A home's lines, made as they are first touched.</summary>
internal sealed class HomeStorage(SystemDescription system) : ILineStorage
{
    private readonly Dictionary<int, LineCopy> _lines = [];

    public LineCopy Find(int line, bool wantsWay) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_lines, line, out _) ??= new(system.Protocol.Home, system.WordsPerLine) { Line = line };
}

/// <summary>A set-associative cache that fills a free way first and otherwise evicts the least recently used.</summary>
internal sealed class CacheStorage(SystemDescription system) : ILineStorage
{
    private readonly LineCopy[]?[] _sets = new LineCopy[system.Sets][];
    private readonly LineCopy _absent = new(system.Protocol.Cache, system.WordsPerLine);

    public LineCopy Find(int line, bool wantsWay)
    {
        var ways = _sets[line % _sets.Length] ??= [
            .. Enumerable.Range(0, system.CacheWays).Select(_ => new LineCopy(system.Protocol.Cache, system.WordsPerLine)),
        ];
        LineCopy? free = null;
        var oldest = ways[0];
        foreach (var way in ways)
        {
            if (way.State.IsInitial)
                free ??= way;
            else if (way.Line == line)
                return way;
            if (way.LastUse < oldest.LastUse)
                oldest = way;
        }

        if (wantsWay && free is null)
            return oldest;
        var empty = wantsWay ? free! : _absent;
        empty.Line = line;
        Array.Clear(empty.Fields);
        return empty;
    }
}
