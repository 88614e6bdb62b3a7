using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>The requests of every processor. Each processor's are the same in whatever order they are asked for.</summary>
internal abstract class Workload : IDisposable
{
    /// <summary>One access at a time in the whole system.</summary>
    public bool IsSerial { get; protected init; }

    public abstract long CountOf(int processor);

    /// <summary>Called for each of a processor's requests in order, with its position.</summary>
    public abstract Stimulus Request(int processor, long index);

    public virtual void Dispose()
    {
    }
}

/// <summary>A workload made from a seed. The processors share the accesses evenly, and take turns if it is serial.</summary>
internal abstract class Pattern : Workload
{
    private readonly long _accesses;
    private readonly SeededRandom[] _randoms;

    protected Pattern(PatternOptions options)
    {
        (System, _accesses, IsSerial) = (options.System, options.Accesses, options.IsSerial);
        _randoms = [.. Enumerable.Range(0, System.Nodes).Select(processor => new SeededRandom(options.Seed, (ulong)processor + 1))];
    }

    protected SystemDescription System { get; }

    public override long CountOf(int processor) => (_accesses / System.Nodes) + (processor < _accesses % System.Nodes ? 1 : 0);

    public override Stimulus Request(int processor, long index) =>
        Make(processor, index, _randoms[processor]) with { Turn = IsSerial ? (uint)((index * System.Nodes) + processor) : null };

    protected abstract Stimulus Make(int processor, long index, SeededRandom random);

    /// <summary>Lines past the end of a small memory wrap round.</summary>
    protected uint AddressOf(long line, long word) => (uint)((line % System.Lines * System.LineBytes) + (word % System.WordsPerLine * System.WordBytes));

    protected Access Write(AccessOp op, uint address, ulong data) => new(op, address, data & System.WordMask, System.AllStrobes);
}

internal sealed record PatternOptions(SystemDescription System, long Accesses, ulong Seed, bool IsSerial = false);
