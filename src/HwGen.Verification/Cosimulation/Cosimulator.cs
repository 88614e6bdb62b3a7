using HwGen.Hardware;
using HwGen.Model;
using HwGen.Spec;
using HwGen.Toolchain;

namespace HwGen.Verification;

internal sealed record CosimOptions(Simulator Simulator)
{
    /// <summary>A generated folder to run instead of freshly emitted Verilog.</summary>
    public string? RtlFolder { get; init; }

    public Waves? Waves { get; init; }

    /// <summary>Gets progress, and whatever the simulation prints.</summary>
    public Action<string> Log { get; init; } = _ => { };
}

/// <summary>A system's hardware, compiled once, to be run against the golden model on any number of workloads.</summary>
internal sealed class Cosimulator(SystemBench bench, IBenchSimulation simulation, CosimOptions options)
{
    public SystemDescription System => bench.System.Shapes.System;

    public static async Task<Cosimulator> BuildAsync(
        SystemDescription system,
        CosimOptions options,
        CancellationToken cancellation = default
    )
    {
        var bench = new SystemBench(new SystemCircuit(system));
        if (options.Simulator.Outside() is not { } outside)
        {
            return options.RtlFolder is null
                ? new(bench, new BuiltinSimulation(bench, options.Waves is not null), options)
                : throw new InputException(
                    "--rtl needs a simulator that reads Verilog, which the built-in one does not. Use --sim verilator or --sim icarus."
                );
        }

        var edited = options.RtlFolder is null ? null : RtlFolder.Read(options.RtlFolder, system);
        try
        {
            return new(
                bench,
                await OutsideSimulation.BuildAsync(bench, outside, edited, options.Waves is not null, options.Log, cancellation),
                options
            );
        }
        catch (ToolException error) when (edited is not null && error.VerilogErrors is { } errors)
        {
            var located = errors.Replace("rtl/", Path.TrimEndingDirectorySeparator(options.RtlFolder!) + "/", StringComparison.Ordinal);
            throw new InputException(
                $"{options.RtlFolder}: {options.Simulator.Name()} cannot compile these files: {located}. Fix the edit, or run 'hwgen generate' again."
            );
        }
    }

    public async Task<RunResult> RunAsync(Workload workload, RunListener? listener = null, CancellationToken cancellation = default)
    {
        var run = new CheckedRun(System, workload, listener);
        var host = new SystemHost(bench, run) { Progress = new ProgressLog(options.Log, run.Ports.Total, "accesses").Report };
        try
        {
            await simulation.RunAsync(host, options.Waves, options.Log, cancellation);
            return run.Result(null, host.Cycle, []);
        }
        catch (DesignFaultException fault)
        {
            return run.Result(fault, host.Cycle, host.Outstanding);
        }
    }
}
