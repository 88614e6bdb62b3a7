using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>What the processors are to do: traces if there are any, and otherwise a pattern.</summary>
internal sealed record WorkloadChoice(long? Accesses, string Pattern, IReadOnlyList<string> Traces, TraceFormat? Format, bool IsSerial)
{
    public (BlockTraffic Traffic, long Cycles) Create(BlockDescription block, long seed, long defaultCycles) =>
        (BlockTraffic.Create(block, Pattern, seed), Accesses ?? defaultCycles);

    public Workload Create(SystemDescription system, long seed, long defaultAccesses, bool isForHistory, CancellationToken cancellation)
    {
        if (isForHistory && system.Faults.Stops)
            throw new InputException("--history cannot show a rollback. Leave it out, or remove faults.stop_every and faults.stop_at.");
        if (isForHistory && system.Preload is not null)
            throw new InputException("--history needs a memory that starts as zeros. Remove system.preload.");
        if (Traces.Count == 0)
            return Patterns.Create(Pattern, new(system, Accesses ?? defaultAccesses, (ulong)seed, IsSerial, isForHistory));
        if (Traces is not [var only] || !RequestFile.IsOne(only))
            return new TraceWorkload(system, Traces, Accesses, IsSerial, Format, cancellation) { WritesWholeWords = isForHistory };
        return Accesses is null && !IsSerial && !isForHistory
            ? Script.Of(RequestFile.Read(only, system))
            : throw new InputException(
                $"{only}: this trace gives every request exactly, so --ops, --serial and --history do not apply. Leave them out."
            );
    }
}
