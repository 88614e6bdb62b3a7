using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

internal sealed class SimulateCommand() : RunCommand("simulate", "Run the golden model alone, with the latencies of [timing]")
{
    protected override RunTarget Target(Invocation invocation, SystemDescription system) =>
        new(Simulator: null, 100_000, () =>
            Task.FromResult<Func<Workload, RunListener?, Task<RunResult>>>(
                (workload, listener) => Task.FromResult(CheckedRun.Simulate(system, workload, listener, invocation.Cancellation))
            )
        );
}
