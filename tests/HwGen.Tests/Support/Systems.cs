using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

internal static class Systems
{
    /// <summary>Between them: 1, 2, 3, 5 and 16 nodes, 1 to 8 ways, lines of 16 to 128 bytes, both word sizes, both networks and jitter.</summary>
    public static TheoryData<string> Geometries =>
        [
            "system.nodes=1 cache.ways=1 system.line_bytes=16",
            "system.nodes=1 network.topology=ring system.word_bits=64 system.line_bytes=8 system.memory=8 cache.size=8 cache.ways=1 directory.transactions=1",
            "system.nodes=2 cache.ways=8 system.line_bytes=128 system.word_bits=64 network.topology=ring cache.size=1KiB",
            "system.nodes=3 cache.ways=3 cache.size=1536 network.flit_bits=256 system.memory=9600",
            "system.nodes=5 cache.ways=4 system.line_bytes=64 network.topology=ring network.flit_bits=64 system.memory=32KiB",
            "system.nodes=2 network.jitter=20 system.line_bytes=16 system.memory=2KiB cache.size=128",
            "system.nodes=16 system.word_bits=64 system.line_bytes=16 system.memory=16KiB directory.transactions=8",
        ];

    public static TheoryData<Simulator> Simulators => [.. Enum.GetValues<Simulator>()];

    /// <summary>For directed tests: the built-in simulator, which is quick, unless the Verilog text is asked for.</summary>
    public static Simulator Chosen { get; } =
        Enum.Parse<Simulator>(Environment.GetEnvironmentVariable("HWGEN_SIMULATOR") ?? nameof(Simulator.Builtin), ignoreCase: true);

    /// <summary>The example configuration with settings such as "a=1 b=2" applied.</summary>
    public static SystemDescription Example(string settings = "") => (SystemDescription)Examples.Read($"ccnuma {settings}");

    public static async Task<RunResult> CosimulateAsync(
        SystemDescription system,
        Simulator simulator,
        Workload workload,
        RunListener? listener = null
    )
    {
        using (workload)
            return await (await Cosimulator.BuildAsync(system, new(simulator))).RunAsync(workload, listener);
    }

    /// <summary>Runs the accesses one at a time, each in a system that has come to rest, and returns the latency of each.</summary>
    public static async Task<(RunResult Result, List<long> Latencies)> OneByOneAsync(
        SystemDescription system,
        Simulator simulator,
        IEnumerable<(int Processor, Access Access)> accesses,
        byte rest = 40,
        Action<Model.Decision>? firing = null
    )
    {
        var requests = accesses.SelectMany(next =>
            new[] { (next.Processor, new Stimulus(new(AccessOp.Fence, 0), rest) { Blocks = true }), (next.Processor, new(next.Access)) }
        );
        List<long> latencies = [];
        var listener = new RunListener
        {
            Finished = finished => latencies.AddRange(finished.Access.Op == AccessOp.Fence ? [] : [finished.End - finished.Start]),
            Firing = (decision, _) => firing?.Invoke(decision),
        };
        var script = Script.Of([.. requests.Select((request, turn) => (request.Item1, request.Item2 with { Turn = (uint)turn }))]);
        return ((await CosimulateAsync(system, simulator, script, listener)).Passed(), latencies);
    }

    /// <summary>Makes some accesses one at a time, and then others all at once. Returns the rows that those fire, as <c>home.name</c>.</summary>
    public static async Task<(RunResult Result, List<FiredRow> Rows)> RaceAsync(
        Cosimulator hardware,
        IReadOnlyList<(int Processor, Access Access)> before,
        params IReadOnlyList<(int Processor, Access Access)> together
    )
    {
        // The fence lets the messages of the last access come to rest.
        List<(int Processor, Stimulus Stimulus)> requests =
        [
            .. before.Select((next, turn) => (next.Processor, new Stimulus(next.Access, Turn: (uint)turn))),
            .. Enumerable
                .Range(0, 2)
                .Select(fence =>
                    (0, new Stimulus(new(AccessOp.Fence, 0), fence == 0 ? byte.MaxValue : (byte)0, Turn: (uint)(before.Count + fence)))
                ),
            .. together.Select(next => (next.Processor, new Stimulus(next.Access, Turn: (uint)before.Count + 2))),
        ];
        var (finished, rows) = (0, new List<FiredRow>());
        var listener = new RunListener
        {
            Finished = _ => finished++,
            Firing = (decision, cycle) => rows.AddRange(finished < before.Count + 2 ? [] : [new FiredRow(decision, cycle)]),
        };
        return ((await hardware.RunAsync(Script.Of(requests), listener)).Passed(), rows);
    }

    public static Task<Cosimulator> BuildAsync(string design, Simulator simulator = Simulator.Builtin) =>
        Cosimulator.BuildAsync(Examples.System(design), new(simulator));

    public static async Task LintAndRunInIcarusAsync(string design, int accesses)
    {
        await Lint.RequireSilenceAsync(Examples.Emit(design));
        var system = Examples.System(design);
        Assert.Equal(accesses, (await CosimulateAsync(system, Simulator.Icarus, Random(system, accesses))).Passed().Accesses);
    }

    public static void RunOnTheModelAlone(string design)
    {
        var system = Examples.System(design);
        Assert.Equal(30_000, CheckedRun.Simulate(system, Random(system, 30_000)).Passed().Accesses);
    }

    public static Access Load(int address) => new(AccessOp.Load, (uint)address);

    public static Access Store(int address) => new(AccessOp.Store, (uint)address, (ulong)address + 1, 0xf);

    public static RandomTraffic Random(SystemDescription system, long accesses, ulong seed = 1) => new(new(system, accesses, seed));

    public static RunResult Passed(this RunResult result)
    {
        Assert.True(result.Passed, $"{result}");
        return result;
    }
}

/// <summary>A row as it was about to fire.</summary>
internal sealed class FiredRow(Model.Decision decision, long cycle)
{
    public string Name { get; } = $"{decision.Controller.Table.Name}.{decision.Row.Name}";
    public int Node { get; } = decision.Controller.Node;
    public int Line { get; } = decision.Copy.Line;
    public int Pending { get; } = decision.Controller.OpenTransactions;
    public string? Message { get; } =
        decision.Packet is { Kind: { Class.Route: Route.Network } kind } && !decision.Keeps ? kind.Name : null;
    public long Cycle => cycle;
}
