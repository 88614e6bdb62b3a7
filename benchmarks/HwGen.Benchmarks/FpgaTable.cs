using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Benchmarks;

/// <summary>Measures the examples, or those that are named, and writes their rows of the table in docs/fpga.md.</summary>
internal static class FpgaTable
{
    private const string Page = "docs/fpga.md",
        Heading = "| Example | LUTs |";

    /// <summary>What has more LUTs of six inputs is not tried on an HX8K, which has 7,680 of four.</summary>
    private const int MostLuts = 7000;

    /// <summary>An HX8K has 16 KiB of RAM. The first of these that fits gives a system's clock rate.</summary>
    private static readonly int[] ShrunkNodes = [2, 1];

    private static readonly string[] Shrunk = ["system.line_bytes=16", "system.memory=2KiB"];

    public static async Task RunAsync(string[] named)
    {
        // The prototypes and studies are other examples with added delays.
        var names =
            named.Length > 0
                ? named
                :
                [
                    .. Directory
                        .GetFiles("examples", "*.toml")
                        .Select(path => Path.GetFileNameWithoutExtension(path))
                        .Where(name => name.Split('-')[^1] is not ("prototype" or "study")),
                ];
        var gate = new Lock();
        await Parallel.ForEachAsync(names, async (name, _) =>
        {
            var row = await RowAsync(name);
            Console.WriteLine(row);
            lock (gate)
                Write(row);
        });
    }

    private static IDesign Read(string name, params string[] settings) =>
        ConfigurationReader.Read($"examples/{name}.toml", settings, Protocols.BuiltIn(), Identifiers.IsReserved) is var design
        && design is SystemDescription system
            ? system.Validated()
            : design;

    private static async Task<string> RowAsync(string name)
    {
        var design = Read(name);
        var (luts, flipFlops, brams) = await Synthesizer.AreaOfModulesAsync(design, FpgaFamily.Xilinx);
        var latencies = design is SystemDescription { IsRacAlone: false } system ? await LatenciesAsync(system) : "";
        return $"| `{name}` | {luts:N0} | {flipFlops:N0} | {brams} | {await ClockAsync(name, design, luts)} | {latencies} |";
    }

    private static async Task<string> ClockAsync(string name, IDesign design, int luts)
    {
        async Task<double?> MhzAsync(IDesign placed) =>
            (await Synthesizer.RunAsync(placed, new(FpgaFamily.Ice40) { ByModule = false })).Placement?.Mhz;
        if (design is BlockDescription && luts > MostLuts)
            return "too large";
        if (design is not SystemDescription { Board.Name: null } system)
        {
            return await MhzAsync(design is SystemDescription onBoard ? onBoard with { Board = new() } : design) is { } whole
                ? $"{whole:F0}"
                : "too large";
        }

        var fewest =
            system.Protocol.Checkpoints ? RecoveryDescription.FewestNodes
            : system.Protocol.Hub is not null || system.Migration.Threshold > 0 ? 2
            : 1;
        foreach (var nodes in ShrunkNodes.Where(nodes => nodes >= fewest && nodes * luts / system.Processors <= MostLuts))
        {
            string[] cluster = system.IsClustered ? ["system.processors_per_node=1", "rac.size=512", "rac.ways=1"] : [];
            string[] cache = system.Protocol.IsReplicated || system.Protocol.Cache.TakesInjections ? [] : ["cache.size=512", "cache.ways=1"];
            string[] coma =
                system.Presence == Presence.Tags ? ["coma.ways=2", $"coma.size={4 / nodes}KiB"]
                : system.Pages is null ? []
                : ["coma.size=1KiB"];
            if (await MhzAsync(Read(name, [.. Shrunk, .. cache, .. cluster, .. coma, $"system.nodes={nodes}"])) is { } mhz)
                return $"{mhz:F0} ({nodes})";
        }

        return "too large";
    }

    /// <summary>Line 0 is at home 0. Node 1 reads it twice; node 2 writes it, and then node 3, or the last, reads it.</summary>
    private static async Task<string> LatenciesAsync(SystemDescription system)
    {
        int In(int node) => node % system.Nodes * system.ProcessorsPerNode;
        Access load = new(AccessOp.Load, 0),
            store = new(AccessOp.Store, 0, 1, system.AllStrobes);
        (int Processor, Access Access)[] steps = [(In(1), load), (In(1), load), (In(2), store), (In(3), load)];
        var requests = steps.SelectMany(step =>
            new[]
            {
                (step.Processor, new Stimulus(new(AccessOp.Fence, 0), byte.MaxValue) { Blocks = true }),
                (step.Processor, new(step.Access)),
            }
        );
        List<long> cycles = [];
        var hardware = await Cosimulator.BuildAsync(system, new(Simulator.Builtin));
        var result = await hardware.RunAsync(
            Script.Of([.. requests.Select((request, turn) => (request.Item1, request.Item2 with { Turn = (uint)turn }))]),
            new() { Finished = finished => cycles.AddRange(finished.Access.Op == AccessOp.Load ? [finished.End - finished.Start] : []) }
        );
        return result.Passed ? $"{cycles[1]}, {cycles[0]}, {cycles[2]}" : throw new InvalidOperationException($"{result}");
    }

    private static void Write(string row)
    {
        var lines = File.ReadAllLines(Page).ToList();
        var first = lines.FindIndex(line => line.StartsWith(Heading, StringComparison.Ordinal)) + 2;
        var old = lines.Skip(first).TakeWhile(line => line.StartsWith('|')).ToList();
        lines.RemoveRange(first, old.Count);
        lines.InsertRange(
            first,
            old.Prepend(row)
                .DistinctBy(line => line.Split('`')[1])
                .OrderBy(line => (line.EndsWith("|  |", StringComparison.Ordinal), line.Split('`')[1]))
        );
        File.WriteAllLines(Page, lines);
    }
}
