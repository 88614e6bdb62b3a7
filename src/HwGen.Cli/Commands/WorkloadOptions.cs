using System.CommandLine;
using System.Globalization;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>The options that choose what the processors do, and with which seeds.</summary>
internal sealed class WorkloadOptions
{
    private readonly HwGenCommand _command;
    private readonly Option<long?> _accesses;
    private readonly Option<long?> _seed;
    private readonly Option<string> _seeds;
    private readonly Option<string> _shard;
    private readonly Option<string> _pattern;
    private readonly Option<string[]> _traces;
    private readonly Option<bool> _serial;

    public WorkloadOptions(HwGenCommand command)
    {
        _command = command;
        _accesses = command.DeclareCount(
            "--ops",
            "Accesses in all, or cycles for a block [default: a whole trace; else 100k, or 10k in Icarus]",
            least: 1
        );
        _seed = command.DeclareCount("--seed", "Seeds the pattern [default: 1]", least: 0);
        _seeds = command.Declare(new Option<string>("--seeds") { Description = "One run for each seed from A to B", HelpName = "A..B" });
        _shard = command.Declare(new Option<string>("--shard") { Description = "Only the I-th of every N seeds", HelpName = "I/N" });
        _pattern = command.Declare(
            new Option<string>("--pattern")
            {
                Description =
                    $"{string.Join(", ", Patterns.All.Select(pattern => pattern.Name))}; for a block random or steady [default: random]",
                HelpName = "NAME",
            }
        );
        _traces = command.Declare(
            new Option<string[]>("--trace")
            {
                Description = "Replay trace files, or the files of a folder",
                HelpName = "FILE...",
                AllowMultipleArgumentsPerToken = true,
            }
        );
        _serial = command.Declare(new Option<bool>("--serial") { Description = "One access at a time, in file order" });
    }

    public IEnumerable<Option> SeedOptions => [_seed, _seeds, _shard];

    public IEnumerable<Option> PatternOptions => [.. SeedOptions, _accesses, _pattern, _serial];

    public IEnumerable<Option> ProcessorOptions => [_traces, _serial];

    public bool HasSeedRange(Invocation invocation) => invocation.Get(_seeds) is not null;

    public bool IsTrace(Invocation invocation) => invocation.Get(_traces) is [_, ..];

    public List<long> Seeds(Invocation invocation)
    {
        const int MostSeeds = 1_000_000;
        if (invocation.Get(_seeds) is not { } range)
        {
            return invocation.Get(_shard) is null
                ? [invocation.Get(_seed) ?? 1]
                : throw new InputException("--shard divides a range of seeds. Add --seeds A..B.");
        }

        if (invocation.Get(_seed) is not null || IsTrace(invocation))
            throw new InputException("--seeds cannot go with --seed, nor with --trace, which no seed changes. Give one of them.");
        if (Pair(range, "..") is not var (first, last) || first > last || last - first >= MostSeeds)
        {
            throw new InputException(
                $"--seeds cannot be {InputException.Quote(range)}. Give the first and the last of up to {MostSeeds:N0} seeds, as in 1..100."
            );
        }

        // Shard 0 is the same as shard N, so job arrays may count from either.
        var shard = invocation.Get(_shard) ?? "1/1";
        if (Pair(shard, "/") is not var (index, count) || count < 1 || index > count)
        {
            throw new InputException(
                $"--shard cannot be {InputException.Quote(shard)}. Give this job's number and the number of jobs, as in 2/8."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, (int)(last - first + 1))
                .Where(position => (position + 1) % count == index % count)
                .Select(position => first + position),
        ];
    }

    public (BlockTraffic Traffic, long Cycles) Create(Invocation invocation, BlockDescription block, long seed, long defaultCycles) =>
        (BlockTraffic.Create(block, invocation.Get(_pattern) ?? "random", seed), invocation.Get(_accesses) ?? defaultCycles);

    public Workload Create(Invocation invocation, SystemDescription system, long seed, long defaultAccesses, bool isForHistory)
    {
        var (accesses, pattern, isSerial) = (invocation.Get(_accesses), invocation.Get(_pattern), invocation.Get(_serial));
        if (invocation.Get(_traces) is not [_, ..] traces)
            return Patterns.Create(pattern ?? "random", new(system, accesses ?? defaultAccesses, (ulong)seed, isSerial, isForHistory));
        if (pattern is not null)
            throw new InputException("--pattern and --trace both choose the workload. Give one of them.");
        if (_command.RefuseOptionsAmong(traces) is not [var only] || !RequestFile.IsOne(only))
            return new TraceWorkload(system, traces, accesses, isSerial);
        return accesses is null && !isSerial && !isForHistory
            ? Script.Of(RequestFile.Read(only, system))
            : throw new InputException(
                $"{only}: this trace gives every request exactly, so --ops, --serial and --history do not apply. Leave them out."
            );
    }

    private static (long, long)? Pair(string text, string separator) =>
        text.Split(separator) is [var left, var right]
        && long.TryParse(left, NumberStyles.None, CultureInfo.InvariantCulture, out var first)
        && long.TryParse(right, NumberStyles.None, CultureInfo.InvariantCulture, out var second)
            ? (first, second)
            : null;
}
