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

    private readonly SystemDescription _system;
    private readonly FileStream[] _spools;
    private readonly long[] _counts;

    public TraceWorkload(SystemDescription system, IEnumerable<string> paths, long? limit, bool isSerial)
    {
        (_system, IsSerial) = (system, isSerial);
        _counts = new long[system.Processors];
        _spools =
        [
            .. _counts.Select(_ => new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.None,
                1 << 14,
                FileOptions.DeleteOnClose
            )),
        ];
        try
        {
            Spool(TraceReader.Expand(paths), limit);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override long CountOf(int processor) => _counts[processor];

    public override Stimulus Request(int processor, long index)
    {
        Entry entry = default;
        _spools[processor].ReadExactly(MemoryMarshal.AsBytes(new Span<Entry>(ref entry)));

        // A trace has no values, so each store writes one that is unlike the others in every byte.
        var access = entry.IsWrite
            ? new Access(
                AccessOp.Store,
                entry.Address,
                ((entry.Position + 1UL) * 0x9e3779b97f4a7c15) & _system.WordMask,
                _system.AllStrobes
            )
            : new Access(AccessOp.Load, entry.Address);
        return new(access, Turn: IsSerial ? entry.Position : null);
    }

    public override void Dispose()
    {
        Array.ForEach(_spools, spool => spool.Dispose());
        base.Dispose();
    }

    private void Spool(List<string> paths, long? limit)
    {
        Dictionary<ulong, int> frames = [];
        long position = 0;
        foreach (var (processor, isWrite, address) in TraceReader.Read(paths, _system.Processors))
        {
            frames.TryAdd(address / PageBytes, frames.Count);
            var mapped = ((long)frames[address / PageBytes] * PageBytes) + (long)(address % PageBytes);
            var entry = new Entry((uint)(mapped - (mapped % _system.WordBytes)), (uint)position, isWrite);
            _spools[processor!.Value].Write(MemoryMarshal.AsBytes(new ReadOnlySpan<Entry>(in entry)));
            _counts[processor.Value]++;
            if (++position == limit)
                break;
        }

        var needed = (long)frames.Count * PageBytes;
        if (needed > _system.MemoryBytes)
        {
            var fix =
                needed <= Geometry.LargestMemory
                    ? $"Add --set system.memory={Sizes.Format((long)BitOperations.RoundUpToPowerOf2((ulong)needed))}."
                    : $"That is more than the largest memory, {Sizes.Format(Geometry.LargestMemory)}; replay only its start, with --ops.";
            throw new InputException(
                $"{paths[0]}: the trace touches {frames.Count} pages of 4 KiB and so needs {Sizes.Format(needed)}, but the system has {Sizes.Format(_system.MemoryBytes)} of memory. {fix}"
            );
        }

        Array.ForEach(_spools, spool => spool.Position = 0);
    }

    private readonly record struct Entry(uint Address, uint Position, bool IsWrite);
}
