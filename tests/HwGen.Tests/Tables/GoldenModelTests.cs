using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

public class GoldenModelTests
{
    [Fact]
    public void RandomTrafficReachesEveryRow()
    {
        var system = Systems.Example();
        var result = CheckedRun.Simulate(system, Systems.Random(system, 200_000)).Passed();
        Assert.DoesNotContain(result.Statistics.Rows, row => row.Count == 0);
    }

    [Theory]
    [InlineData("random", false)]
    [InlineData("random", true)]
    [InlineData("migratory", false)]
    [InlineData("producer-consumer", false)]
    [InlineData("hot-spot", false)]
    public void EveryPatternSharesLinesAndPasses(string pattern, bool isSerial)
    {
        var system = Systems.Example("system.nodes=70 network.topology=ring");
        var result = CheckedRun.Simulate(system, Patterns.Create(pattern, new(system, 7001, 3, isSerial))).Passed();
        Assert.Equal(7001, result.Accesses);
        Assert.All(result.Statistics.Processors, processor => Assert.NotEqual(0, processor.Invalidations));
    }

    [Fact]
    public void LatenciesAreParameters()
    {
        // Request and reply each cost a controller and a hop; the reply also costs memory; then 8 flits, a cycle to read the word, and a hit.
        var system = Systems.Example("timing.hit=3 timing.controller=5 timing.memory=100 timing.hop=20");
        List<long> latencies = [];
        Stimulus Load(uint turn) => new(new(AccessOp.Load, 64), Turn: turn);
        CheckedRun
            .Simulate(
                system,
                new Script([
                    [Load(0), Load(1)],
                ]),
                new() { Finished = access => latencies.Add(access.End - access.Start) }
            )
            .Passed();
        Assert.Equal([(2 * (5 + 20)) + 100 + 8 + 1 + 3, 3], latencies);
    }

    [Fact]
    public void ATableThatLosesAWriteBackIsCaughtAtThePorts()
    {
        var system = Systems.Example();
        system.Protocol.Home.Row("accept_write_back").Fills = false;
        Assert.Contains(
            "did not read the latest write",
            CheckedRun.Simulate(system, Systems.Random(system, 20_000)).Failure?.Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ATableThatForgetsToFillIsToldSo()
    {
        var system = Systems.Example();
        system.Protocol.Cache.Row("load_filled").Fills = false;
        var failure = CheckedRun.Simulate(system, Systems.Random(system, 1000)).Failure;
        Assert.Equal(
            ("The protocol uses the data of a line that no row has filled.", "cache.load_filled"),
            (failure?.Message, failure?.Row)
        );
    }

    [Fact]
    public void ATableThatNeverSaysDoneHangs()
    {
        var system = Systems.Example();
        system.Protocol.Cache.Row("upgraded").Sends.Clear();
        Assert.StartsWith("Hang", CheckedRun.Simulate(system, Systems.Random(system, 20_000)).Failure?.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ATransactionLeftOpenAtTheEndIsAFault()
    {
        var system = Systems.Example();
        system.Protocol.Cache.Row("load_filled").Sends.Clear();
        var failure = CheckedRun
            .Simulate(
                system,
                new Script([
                    [new(new(AccessOp.Load, 32))],
                ])
            )
            .Failure;
        Assert.Equal("Hang: every request was answered, but node 1 home still waits for a message.", failure?.Message);
    }
}
