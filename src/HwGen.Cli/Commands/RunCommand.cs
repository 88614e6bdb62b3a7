using System.CommandLine;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>A command that runs a workload and reports on it.</summary>
internal abstract class RunCommand : ConfiguredCommand
{
    private readonly Option<long?> _accesses;
    private readonly Option<long?> _seed;
    private readonly Option<string> _pattern;
    private readonly Option<string[]> _traces;
    private readonly Option<bool> _serial;

    protected RunCommand(string name, string description)
        : base(name, description)
    {
        _accesses = DeclareCount("--ops", "Accesses in all [default: a whole trace; else 100k, or 10k in Icarus]", least: 1);
        _seed = DeclareCount("--seed", "Seeds the pattern [default: 1]", least: 0);
        _pattern = Declare(new Option<string>("--pattern") { Description = $"{string.Join(", ", Patterns.All.Select(pattern => pattern.Name))} [default: random]", HelpName = "NAME" });
        _traces = Declare(new Option<string[]>("--trace") { Description = "Replay trace files, or the files of a folder", HelpName = "FILE...", AllowMultipleArgumentsPerToken = true });
        _serial = Declare(new Option<bool>("--serial") { Description = "One access at a time, in file order" });
    }

    protected Workload CreateWorkload(Invocation invocation, SystemDescription system, long defaultAccesses = 100_000)
    {
        var (accesses, pattern, isSerial) = (invocation.Get(_accesses), invocation.Get(_pattern), invocation.Get(_serial));
        if (invocation.Get(_traces) is not [_, ..] traces)
            return Patterns.Create(pattern ?? "random", new(system, accesses ?? defaultAccesses, (ulong)Seed(invocation), isSerial));
        if (traces.FirstOrDefault(trace => trace.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(trace)) is { } option)
            throw new InputException($"{InputException.Quote(option)} is neither an option nor a trace file. {Spelling.Advise(option, Options.Select(known => known.Name))}");
        return pattern is null
            ? new TraceWorkload(system, traces, accesses, isSerial)
            : throw new InputException("--pattern and --trace both choose the workload. Give one of them.");
    }

    /// <summary>Reports a run. <paramref name="reproduce"/> gives the arguments that show a failure again.</summary>
    protected ExitStatus Report(Invocation invocation, SystemDescription system, RunResult result, string? simulator, Func<Failure, IEnumerable<string>> reproduce)
    {
        var command = result.Failure is { } failure ? ShellCommand.Of(invocation, reproduce(failure)) : null;
        var report = new RunReport(system, result, Seed(invocation), simulator, command);
        report.WriteFailure(invocation.Error);
        if (invocation.Get(Json))
            invocation.WriteJson(report.ToJson());
        else
            report.WriteSummary(invocation.Output);
        return result.Passed ? ExitStatus.Success : ExitStatus.DesignAtFault;
    }

    private long Seed(Invocation invocation) => invocation.Get(_seed) ?? 1;
}
