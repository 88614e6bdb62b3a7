using HwGen.Verification;

namespace HwGen.Cli;

internal sealed class SimulateCommand() : RunCommand("simulate", "Run the golden model alone, with the latencies of [timing]")
{
    public override Task<ExitStatus> RunAsync(Invocation invocation)
    {
        var system = ReadSystem(invocation);
        using var workload = CreateWorkload(invocation, system);
        var result = CheckedRun.Simulate(system, workload, cancellation: invocation.Cancellation);
        return Task.FromResult(Report(invocation, system, result, simulator: null, _ => invocation.Arguments));
    }
}
