using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

/// <summary>A design together with what runs it: hardware under <paramref name="hardware"/>, or if that is null the model alone.</summary>
internal abstract class RunSubject(Invocation invocation, WorkloadChoice workload, CosimOptions? hardware)
{
    protected Invocation Invocation => invocation;
    protected WorkloadChoice Workload => workload;
    protected CosimOptions? Hardware => hardware;
    protected long DefaultLength => hardware?.Simulator == Simulator.Icarus ? 10_000 : 100_000;

    /// <summary>Runs from reset. The hardware is built at the first call.</summary>
    public abstract Task<RunResult> RunAsync(long seed);

    /// <summary>A few requests that fail too, if any are found in time.</summary>
    public virtual List<(int Processor, Stimulus Stimulus)>? Shrink(SeedRun failed) => null;
}

internal sealed class BlockSubject(BlockDescription block, Invocation invocation, WorkloadChoice workload, CosimOptions? hardware)
    : RunSubject(invocation, workload, hardware)
{
    private BlockCosimulator? _built;

    public override async Task<RunResult> RunAsync(long seed)
    {
        var (traffic, cycles) = Workload.Create(block, seed, DefaultLength);
        if (Hardware is null)
            return BlockCosimulator.Simulate(traffic, cycles, Invocation.Cancellation);
        _built ??= await BlockCosimulator.BuildAsync(block, Hardware, Invocation.Cancellation);
        return await _built.RunAsync(traffic, cycles, Invocation.Cancellation);
    }
}

internal sealed class SystemSubject(
    SystemDescription system,
    Invocation invocation,
    WorkloadChoice workload,
    CosimOptions? hardware,
    AxeWriter? history = null,
    Image? next = null,
    RunStudy? study = null
) : RunSubject(invocation, workload, hardware)
{
    private static readonly TimeSpan ShrinkTime = TimeSpan.FromSeconds(30);

    private Cosimulator? _built;

    /// <summary>What to tell a user who runs a design on the model alone; null if that times all of its parts.</summary>
    public static string? WarningOfModel(IDesign design) =>
        design is SystemDescription system && Model.TimedRun.UntimedIn(system).ToList() is [_, ..] parts
            ? $"The golden model gives no time to {string.Join(" or ", parts)}. For their cycles, run the RTL: cosim, or sweep with --sim."
            : null;

    public override async Task<RunResult> RunAsync(long seed)
    {
        // The workload comes first, so that a bad trace is reported before a long build.
        using var requests = WorkloadOf(seed);
        var profile = study?.Begin(requests);
        var finished =
            (history is null ? null : (Action<FinishedAccess>)history.Add)
            + (profile is null ? null : (Action<FinishedAccess>)profile.Finished);
        var result = await RunAsync(requests, new() { Finished = finished, Firing = profile is null ? null : profile.Firing });
        study?.End(seed, result);
        history?.EndRun();
        return result;
    }

    public override List<(int Processor, Stimulus Stimulus)>? Shrink(SeedRun failed)
    {
        // A kernel's requests follow from its responses, so they cannot be replayed without them.
        using var requested = WorkloadOf(failed.Seed);
        if (requested.IsReactive)
            return null;
        Invocation.Error.WriteLine($"Looking for a short trace that fails too, for up to {ShrinkTime.TotalSeconds} seconds");
        var requests = RunShrinker.Shrink(requested, failed.Result, trial => RunAsync(trial, null).GetAwaiter().GetResult(), ShrinkTime);
        if (requests is null)
            Invocation.Error.WriteLine("None was found.");
        return requests;
    }

    private Reload? ReloadIn(Workload requests) =>
        next is null ? null
        : requests.IsReactive
            ? throw new InputException(
                "--then needs to know where half of the accesses are done, which a kernel cannot say. Use another pattern."
            )
        : new((uint)Math.Min(Enumerable.Range(0, system.Processors).Sum(requests.CountOf) / 2, int.MaxValue), next);

    private Workload WorkloadOf(long seed) => Workload.Create(system, seed, DefaultLength, history is not null, Invocation.Cancellation);

    private async Task<RunResult> RunAsync(Workload requests, RunListener? listener)
    {
        if (Hardware is null)
            return CheckedRun.Simulate(system, requests, listener, Invocation.Cancellation);
        _built ??= await Cosimulator.BuildAsync(system, Hardware, Invocation.Cancellation);
        return await _built.RunAsync(requests, listener, ReloadIn(requests), Invocation.Cancellation);
    }
}
