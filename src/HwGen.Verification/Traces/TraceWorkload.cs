using System.Numerics;
using System.Runtime.InteropServices;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// Replays trace files. They are read once, before anything is built, so a bad line is found at once. Each processor's
/// accesses wait in a temporary file, since processors advance at their own pace and a trace need not fit in memory.
/// </summary>
internal sealed class TraceWorkload : Workload
{
    private const int PageBytes = 4096;

    /// <summary>Turns are counted in 32 bits.</summary>
    private const long MostAccesses = 2_000_000_000;

    private readonly SystemDescription _system;
    private readonly Spool[] _spools;
    private readonly Dictionary<ulong, int> _frames = [];
    private long _count;

    public TraceWorkload(
        SystemDescription system,
        IReadOnlyList<string> paths,
        long? limit,
        bool isSerial,
        TraceFormat? format = null,
        CancellationToken cancellation = default
    )
    {
        (_system, IsSerial) = (system, isSerial);
        _spools = [.. Enumerable.Range(0, system.Processors).Select(_ => new Spool())];
        try
        {
            Load(paths, limit ?? long.MaxValue, format, cancellation);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>A history has no stores of single bytes.</summary>
    public bool WritesWholeWords { get; init; }

    public override long CountOf(int processor) => _spools[processor].Count;

    public override Stimulus Request(int processor, long index)
    {
        // A trace has no values, so each store writes one that is unlike the others in every byte.
        var entry = _spools[processor].Take();
        var access =
            entry.Strobes != 0
                ? new Access(
                    AccessOp.Store,
                    entry.Address,
                    ((entry.Position + 1UL) * 0x9e3779b97f4a7c15) & _system.WordMask,
                    WritesWholeWords ? _system.AllStrobes : entry.Strobes
                )
                : new Access(AccessOp.Load, entry.Address);
        return IsSerial ? new(access, Turn: entry.Position) : new(access) { Idle = entry.Idle };
    }

    public override ulong UsersAddress(uint address) =>
        (_frames.First(frame => frame.Value == address / PageBytes).Key * PageBytes) + (address % PageBytes);

    public override ulong? AddressInMemory(ulong address) =>
        _frames.TryGetValue(address / PageBytes, out var frame) ? ((ulong)frame * PageBytes) + (address % PageBytes) : null;

    public override void Dispose()
    {
        Array.ForEach(_spools, spool => spool.Dispose());
        base.Dispose();
    }

    private void Load(IReadOnlyList<string> paths, long limit, TraceFormat? format, CancellationToken cancellation)
    {
        foreach (var (processor, op, address, size) in TraceReader.Read(paths, _system.Processors, format))
        {
            cancellation.ThrowIfCancellationRequested();
            var spool = _spools[processor!.Value];
            if (op == TraceOp.Idle)
                spool.Idle = (uint)Math.Min(spool.Idle + address, int.MaxValue);
            if (op is TraceOp.Read or TraceOp.Modify)
                Add(spool, address, size, writes: false, limit);
            if (op is TraceOp.Write or TraceOp.Modify)
                Add(spool, address, size, writes: true, limit);
            if (_count == limit || _frames.Count > Geometry.LargestMemory / PageBytes)
                break;
            if (_count > MostAccesses)
            {
                throw new InputException(
                    $"{paths[0]}: a trace may have {MostAccesses:N0} accesses, and this one has more. Replay its start, with --ops."
                );
            }
        }

        if (_count == 0)
            throw new InputException($"{paths[0]}: the trace has no accesses, only idle cycles. {TraceSyntax.Forms}");
        var needed = (long)_frames.Count * PageBytes;
        if (needed > _system.MemoryBytes)
        {
            throw new InputException(
                needed <= Geometry.LargestMemory
                    ? $"{paths[0]}: the trace touches {_frames.Count} {(_frames.Count == 1 ? "page" : "pages")} of 4 KiB and so needs {Sizes.Format(needed)}, but the system has {Sizes.Format(_system.MemoryBytes)} of memory. Add --set system.memory={Sizes.Format((long)BitOperations.RoundUpToPowerOf2((ulong)needed))}."
                    : $"{paths[0]}: the trace touches more than the largest memory, {Sizes.Format(Geometry.LargestMemory)}. Replay only its start, with --ops {_count - 1}."
            );
        }

        Array.ForEach(_spools, spool => spool.Rewind());
    }

    /// <summary>An access becomes one for each word that it touches.</summary>
    private void Add(Spool spool, ulong address, int size, bool writes, long limit)
    {
        var wordBytes = _system.WordBytes;
        var (offset, left) = size == 0 ? (0, wordBytes) : ((int)(address % (ulong)wordBytes), size);
        for (
            address -= address % (ulong)wordBytes;
            left > 0 && _count < limit;
            (address, left, offset) = (address + (ulong)wordBytes, left - wordBytes + offset, 0)
        )
        {
            ref var frame = ref CollectionsMarshal.GetValueRefOrAddDefault(_frames, address / PageBytes, out var isKnown);
            frame = isKnown ? frame : _frames.Count - 1;
            var strobes = (((1 << Math.Min(left, wordBytes)) - 1) << offset) & _system.AllStrobes;
            spool.Add(
                new((uint)((frame * PageBytes) + (int)(address % PageBytes)), (uint)_count++, spool.Idle, writes ? (byte)strobes : default)
            );
            spool.Idle = 0;
        }
    }

    /// <summary>A load has no strobes.</summary>
    private readonly record struct Entry(uint Address, uint Position, uint Idle, byte Strobes);

    private sealed class Spool : IDisposable
    {
        private readonly FileStream _file = new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            0,
            FileOptions.DeleteOnClose
        );
        private readonly Entry[] _block = new Entry[1024];
        private int _next;

        public long Count { get; private set; }

        /// <summary>The idle cycles since the last access.</summary>
        public uint Idle { get; set; }

        private Span<byte> Bytes => MemoryMarshal.AsBytes(_block.AsSpan());

        public void Add(Entry entry)
        {
            _block[Count++ % _block.Length] = entry;
            if (Count % _block.Length == 0)
                _file.Write(Bytes);
        }

        public void Rewind()
        {
            _file.Write(Bytes);
            (_file.Position, _next) = (0, _block.Length);
        }

        public Entry Take()
        {
            if (_next == _block.Length)
            {
                _file.ReadExactly(Bytes);
                _next = 0;
            }

            return _block[_next++];
        }

        public void Dispose() => _file.Dispose();
    }
}
