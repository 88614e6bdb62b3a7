using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

public class NetworkTests
{
    public static TheoryData<string> Networks =>
        [
            "ring",
            "dual-ring",
            "mesh",
            "mesh network.dimensions=3",
            "torus",
            "torus network.dimensions=3 network.two_way=false",
            "hypercube",
            "delta",
            "delta network.radix=4",
        ];

    [Theory]
    [MemberData(nameof(Networks))]
    public void NoCycleOfLinksCanWaitForItself(string network) =>
        Assert.All([.. Enumerable.Range(1, 20), 27, 50, 64], nodes =>
            Assert.False(HasCycle(Routes($"{network} system.nodes={nodes}"), hop => hop.Output))
        );

    [Fact]
    public void ARingWithoutItsSecondChannelHasSuchACycle() =>
        Assert.True(HasCycle(Routes("ring"), hop => hop.Output.Replace("_round", "", StringComparison.Ordinal)));

    [Theory]
    [InlineData("torus network.dimensions=3 network.two_way=false", "4.571")]
    [InlineData("torus network.dimensions=3", "3.048")]
    [InlineData("hypercube", "3.048")]
    [InlineData("mesh network.dimensions=3", "3.810")]
    public void RoutesAreAsShortAsTheyCanBe(string network, string meanLinks) =>
        Assert.Equal(
            meanLinks,
            $"{Routes($"{network} system.nodes=64").Where(route => route.Count > 1).Average(route => route.Count - 1):F3}"
        );

    /// <summary>Table B.1 of O'Krafka's thesis: where a message goes next, when every node sends one to every other.</summary>
    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public void TheTorusRoutesInThePublishedShares()
    {
        var network = (RoutedNetwork)Build("torus network.dimensions=3 network.two_way=false system.nodes=64", "completion");
        var crossing = network.Expose(
            "crossing",
            Value.Concat(
                "012".Select(dimension =>
                    Value.Any(network.Links.Where(link => link.Link.Output[1] == dimension).Select(link => link.Stream.Moves))
                )
            )
        );
        using var bench = new TestBench(network, Simulator.Icarus);
        network.To.ToList().ForEach(port => bench.Set(port.Ready, true));
        List<(char From, char To)> turns = [];
        foreach (
            var (source, target) in Enumerable
                .Range(0, 64 * 64)
                .Select(pair => (pair / 64, pair % 64))
                .Where(pair => pair.Item1 != pair.Item2)
        )
        {
            bench.Set(network.From[source].Payload["target"], target);
            bench.Set(network.From[source].Valid, true);
            var route = "C";
            for (; bench.Read(network.To[target].Valid) == 0; bench.Set(network.From[source].Valid, false))
            {
                route += " XY Z"[(int)bench.Read(crossing)];
                Assert.InRange(route.Length, 2, 10);
                bench.Step();
            }

            bench.Step();
            turns.AddRange(route.Zip($"{route[1..]}C"));
        }

        string Shares(char from) =>
            string.Join(
                ' ',
                "XYZC".Select(to => $"{(double)turns.Count(turn => turn == (from, to)) / turns.Count(turn => turn.From == from):0.#####}")
            );
        Paper.Directories.Measured(
            "One-way torus of 64: the shares from X to X, Y, Z and the node",
            "0.5 0.375 0.09375 0.03125",
            Shares('X')
        );
        Assert.Equal(["0.5 0.375 0.09375 0.03125", "0 0.5 0.375 0.125", "0.7619 0.19048 0.04762 0"], "XYC".Select(Shares));
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void UnderSaturationEveryMessageArrivesWholeAndInOrder(string topology)
    {
        const int Nodes = 7,
            Messages = 60;
        foreach (var switching in new[] { "wormhole", "cut-through" })
        {
            var network = Build($"{topology} system.nodes={Nodes} network.switching={switching}", "reply");
            using var bench = new TestBench(network);
            var random = new SeededRandom(1);
            var queues = network.From.Select(_ => new Queue<(int Target, bool IsLast, int Data)>(Flits(random, Nodes, Messages))).ToList();
            var due = queues
                .SelectMany((queue, source) => queue.Select(flit => (Pair: (source, flit.Target), flit.Data)))
                .GroupBy(flit => flit.Pair, flit => flit.Data)
                .ToDictionary(pair => pair.Key, pair => new Queue<int>(pair));
            var midMessageOf = new int?[Nodes];
            while (due.Values.Any(queue => queue.Count > 0))
            {
                Assert.InRange(bench.Cycle, 0, 20_000);
                foreach (var (node, port) in network.From.Index())
                {
                    bench.Set(port.Valid, queues[node].TryPeek(out var flit));
                    bench.Set(
                        port.Payload,
                        ((RecordShape)port.Payload.Shape).Build(field =>
                            field switch
                            {
                                "source" => node,
                                "target" => flit.Target,
                                "last" => flit.IsLast,
                                "data" => flit.Data,
                                _ => 0,
                            }
                        )
                    );
                    bench.Set(network.To[node].Ready, random.Percent(60));
                }

                bool Moves(ReadyValid port) => bench.Read(port.Valid) == 1 && bench.Read(port.Ready) == 1;
                foreach (var (node, port) in network.To.Index().Where(port => Moves(port.Item)))
                {
                    var source = (int)bench.Read(port.Payload["source"]);
                    Assert.Equal(
                        (midMessageOf[node] ?? source, due[(source, node)].Dequeue()),
                        (source, (int)bench.Read(port.Payload["data"]))
                    );
                    midMessageOf[node] = bench.Read(port.Payload["last"]) == 1 ? null : source;
                }

                foreach (var (node, _) in network.From.Index().Where(port => Moves(port.Item)))
                    queues[node].Dequeue();
                bench.Step();
            }
        }
    }

    private static IEnumerable<(int, bool, int)> Flits(SeededRandom random, int nodes, int messages) =>
        Enumerable
            .Range(0, messages)
            .Select(_ => (Target: random.Below(nodes), Length: random.Pick(1, 8)))
            .SelectMany(message =>
                Enumerable.Range(1, message.Length).Select(flit => (message.Target, flit == message.Length, random.Below(1 << 30)))
            );

    private static Network Build(string network, string className)
    {
        var system = Examples.System($"ccnuma network.topology={network}");
        return Network.Create(new(system), system.Protocol.Classes.Single(declared => declared.Name == className));
    }

    private static List<List<Hop>> Routes(string network)
    {
        var system = Systems.Example($"network.topology={network}");
        var (graph, nodes) = (NetworkGraph.Of(system)!, Enumerable.Range(0, system.Nodes).ToList());
        return [.. nodes.SelectMany(source => nodes.Select(target => graph.Route(source, target).ToList()))];
    }

    /// <summary>Strikes out every link that waits for none that is left.</summary>
    private static bool HasCycle(List<List<Hop>> routes, Func<Hop, string> channel)
    {
        var waits = routes
            .SelectMany(route => route.Select(hop => (hop.Router, channel(hop))).ToList() is var links ? links.Zip(links.Skip(1)) : [])
            .ToHashSet();
        while (waits.Select(wait => wait.First).ToHashSet() is var waiting && waits.RemoveWhere(wait => !waiting.Contains(wait.Second)) > 0)
        { }
        return waits.Count > 0;
    }
}
