using System.CommandLine;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>What a command runs workloads on.</summary>
/// <param name="Simulator">Null for the golden model alone.</param>
/// <param name="DefaultAccesses">The length of a pattern unless --ops gives it.</param>
/// <param name="BuildAsync">Gets ready, and returns the function that runs a workload from reset.</param>
internal sealed record RunTarget(
    string? Simulator,
    long DefaultAccesses,
    Func<Task<Func<Workload, RunListener?, Task<RunResult>>>> BuildAsync
)
{
    /// <summary>Further arguments with which a failure is best looked at.</summary>
    public Func<Failure, IEnumerable<string>> ToInspect { get; init; } = _ => [];

    /// <summary>Each run writes a file of a fixed name, so there can be only one.</summary>
    public bool RunsOnce { get; init; }
}

/// <summary>A command that runs a workload for each seed, shrinks the first failure, and reports.</summary>
internal abstract class RunCommand : ConfiguredCommand
{
    private static readonly TimeSpan ShrinkTime = TimeSpan.FromSeconds(30);

    private readonly WorkloadOptions _workload;
    private readonly Option<string> _history;
    private readonly Option<string> _junit;
    private readonly Option<bool> _noShrink;

    protected RunCommand(string name, string description)
        : base(name, description)
    {
        _workload = new(this);
        _history = Declare(
            new Option<string>("--history") { Description = "Write what the ports saw, for 'hwgen history' or Axe", HelpName = "FILE" }
        );
        _junit = Declare(new Option<string>("--junit") { Description = "Write a JUnit report with a test per seed", HelpName = "FILE" });
        _noShrink = Declare(new Option<bool>("--no-shrink") { Description = "Do not look for a short trace when a pattern fails" });
    }

    public override async Task<ExitStatus> RunAsync(Invocation invocation)
    {
        var system = ReadSystem(invocation);
        var seeds = _workload.Seeds(invocation);
        var target = Target(invocation, system);
        if (target.RunsOnce && seeds.Count > 1)
            throw new InputException("--waves records one run. Give --seed in place of --seeds.");
        if (
            invocation.Get(_junit) is { Length: > 0 } first
            && invocation.Get(_history) is { Length: > 0 } second
            && Path.GetFullPath(first) == Path.GetFullPath(second)
        )
        {
            throw new InputException("--junit and --history name the same file. Give each its own.");
        }

        using var junit = OutputFile.For(invocation, _junit, "<testsuites");
        using var historyFile = OutputFile.For(invocation, _history, AxeWriter.Header);
        var history = historyFile is null ? null : new AxeWriter(historyFile.Writer, system);
        Workload WorkloadOf(long seed) => _workload.Create(invocation, system, seed, target.DefaultAccesses, history is not null);

        var report = new RunReport(system, target.Simulator, _workload.HasSeedRange(invocation));
        Func<Workload, RunListener?, Task<RunResult>>? run = null;
        foreach (var seed in seeds)
        {
            // The workload comes first, so that a bad trace is reported before a long build.
            using var workload = WorkloadOf(seed);
            run ??= await target.BuildAsync();
            var outcome = new SeedRun(seed, await run(workload, history is null ? null : new() { Finished = history.Add }));
            history?.EndRun();
            if (seeds.Count > 1)
                invocation.Error.WriteLine($"Seed {seed}: {(outcome.Result.Passed ? "passed" : "FAILED")}");
            if (outcome.Result.Failure is { } failure)
            {
                // A history changes what the pattern writes, so the same run needs one too, but not in the regression's file.
                List<string> arguments =
                [
                    .. Without(invocation, [.. _workload.SeedOptions, _junit, _history]),
                    "--seed",
                    $"{seed}",
                    .. history is null ? [] : new[] { _history.Name, $"{system.Name}-seed{seed}.axe" },
                ];
                outcome = outcome with { Reproduce = ShellCommand.Of(invocation, [.. arguments, .. target.ToInspect(failure)]) };
                invocation.Error.WriteLine(
                    $"{failure}\nTo reproduce{(target.Simulator is null ? "" : " with waves")}:\n  {outcome.Reproduce}"
                );
                if (report.Passed && !target.RunsOnce && !invocation.Get(_noShrink) && !_workload.IsTrace(invocation))
                {
                    outcome = outcome with
                    {
                        ShortTrace = Shrink(invocation, system, outcome, WorkloadOf(seed), trial =>
                            run(trial, null).GetAwaiter().GetResult()
                        ),
                    };
                }
            }

            report.Add(outcome);
        }

        if (seeds.Count == 0)
            history?.EndRun();
        historyFile?.Commit();
        junit?.Write(report.ToJUnit());
        if (invocation.Get(Json))
            invocation.WriteJson(report.ToJson());
        else
            report.WriteSummary(invocation.Output);
        return report.Passed ? ExitStatus.Success : ExitStatus.DesignAtFault;
    }

    protected abstract RunTarget Target(Invocation invocation, SystemDescription system);

    /// <summary>The command's arguments less some options and their values.</summary>
    private static List<string> Without(Invocation invocation, IReadOnlyList<Option> options)
    {
        var dropped = options
            .Select(option => invocation.Parsed.GetResult(option))
            .OfType<System.CommandLine.Parsing.OptionResult>()
            .SelectMany(given => given.Tokens.Append(given.IdentifierToken))
            .ToHashSet(ReferenceEqualityComparer.Instance);
        return [.. invocation.Parsed.Tokens.Where(token => !dropped.Contains(token)).Select(token => token.Value)];
    }

    /// <summary>Writes a short trace that fails too, under a name that is not in use, and returns its path.</summary>
    private string? Shrink(
        Invocation invocation,
        SystemDescription system,
        SeedRun failed,
        Workload workload,
        Func<Workload, RunResult> run
    )
    {
        invocation.Error.WriteLine($"Looking for a short trace that fails too, for up to {ShrinkTime.TotalSeconds} seconds");
        if (RunShrinker.Shrink(workload, failed.Result, run, ShrinkTime) is not { } requests)
        {
            invocation.Error.WriteLine("None was found.");
            return null;
        }

        var text = RequestFile.Format(requests, $"Shrunk from a run of {system.Name} that failed with seed {failed.Seed}");
        var path = Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(copy => $"{system.Name}-seed{failed.Seed}{(copy > 1 ? $"-{copy}" : "")}.trace")
            .First(name => !Path.Exists(name) || (File.Exists(name) && File.ReadAllText(name) == text));
        try
        {
            File.WriteAllText(path, text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            invocation.Error.WriteLine($"{path} cannot be written here, so this is what it would hold:\n{text}");
            return null;
        }

        var replay = ShellCommand.Of(
            invocation,
            [.. Without(invocation, [.. _workload.PatternOptions, _junit, _history]), "--trace", path]
        );
        invocation.Error.WriteLine($"These {requests.Count} requests are enough:\n  {replay}");
        return Path.GetFullPath(path);
    }
}
