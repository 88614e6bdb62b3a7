using HwGen.Hardware;
using HwGen.Spec;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

public class DirectoryFigureTests(ITestOutputHelper figures)
{
    private const string Unpadded = "ports.second_level_clocks=0 bus.memory=0 network.delay=0 ";

    /// <summary>O'Krafka's directed case: both caches have the line, one stores 10 times, and the other loads once.</summary>
    [Theory]
    [InlineData("system.protocol=invalidate", 8)]
    [InlineData("system.protocol=update", 40)]
    [InlineData("system.update_limit=8", 38)]
    [InlineData("system.update_limit=4", 30)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task TenStoresAndALoadTakeThePublishedMessages(string settings, int messages)
    {
        var system = Examples.System($"competitive-update system.nodes=2 system.memory=512 {settings}");
        async Task<long> MessagesAsync(IEnumerable<(int, Access)> accesses) =>
            (await Systems.OneByOneAsync(system, Simulator.Icarus, accesses, rest: 5)).Result.Statistics.Messages.Sum(kind => kind.Sent);
        (int, Access)[] warmUp = [(0, Systems.Load(0)), (1, Systems.Load(0))];
        var sent =
            await MessagesAsync([.. warmUp, .. Enumerable.Repeat((0, Systems.Store(0)), 10), (1, Systems.Load(0))])
            - await MessagesAsync(warmUp);
        Paper.Directories.Measured($"Messages for ten stores and another's load, with `{settings}`", messages, sent);
        Assert.Equal(messages, sent);
    }

    /// <summary>Heinrich and others have 128-byte lines, a cache of 1/64 of a node's memory, and 16 links for each of its lines.</summary>
    [Theory]
    [InlineData("system.nodes=48 system.memory=48MiB", "6.25")]
    [InlineData("system.nodes=256 system.memory=256MiB directory.format=pointer-pool directory.links=2048", "7.03")]
    [Trait(Paper.Trait, Paper.Recorded)]
    public void TheDirectorysRamsTakeThePublishedShareOfMemory(string settings, string percent)
    {
        var cost = DirectoryCost.Of(Examples.System($"ccnuma system.line_bytes=128 cache.size=16KiB {settings}"));
        figures.WriteLine($"{cost.EntryBits} bits per line, {cost.Share:P2} as built");
        Paper.FlashProtocols.Measured(
            $"Directory overhead with padded words, and as built, with `{settings}`",
            $"{percent}%",
            $"{100 * cost.PaddedShare:F2}%, {100 * cost.Share:F2}%"
        );
        Assert.Equal(percent, $"{100 * cost.PaddedShare:F2}");
    }

    [Fact]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task TheCalibratedPresetHasDashsLatencies()
    {
        long[] published = [1, 15, 29, 101, 132];
        var reads = await ReadLatenciesAsync("");
        Paper.Dash.Calibrated(
            "Clocks of a read from the first level, the second, local memory, remote memory and a remote owner",
            published,
            reads
        );
        Assert.Equal(published, reads);
    }

    [Fact]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task AForwardedReadTakesOneMoreHop()
    {
        var (_, latencies) = await Systems.OneByOneAsync(
            Systems.Example(),
            Simulator.Icarus,
            [(1, Systems.Load(0)), (2, Systems.Store(0)), (3, Systems.Load(0))]
        );
        Paper.RemoteCache.Measured(
            "Clocks of a read from remote memory, and from a third node",
            "It gives no figures",
            new[] { latencies[0], latencies[2] }
        );
        Assert.InRange(latencies[2] - latencies[0], 1, 5);
    }

    [Theory]
    [InlineData(Unpadded)]
    [InlineData("network.delay=28")]
    [Trait(Repository.Duration, Repository.Long)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task ForwardingIsQuickerThanFourHops(string settings)
    {
        var (three, four) = (
            (await ReadLatenciesAsync(settings))[^1],
            (await ReadLatenciesAsync($"{settings} system.protocol=invalidate"))[^1]
        );
        Paper.Dash.Trend(
            $"What forwarding saves of a read in four hops, with {(settings == Unpadded ? "no added delay" : "28 clocks added to each message")}",
            "20%",
            $"{100 - (100.0 * three / four):F0}%: {three} of {four} clocks"
        );
        Assert.InRange(three, 1, four - 1);
    }

    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task ARemoteAccessCacheSavesMessagesAndTimeOnCapacityMisses()
    {
        async Task<(long Messages, double Latency)> RunAsync(string name, string settings)
        {
            var system = Examples.System($"ccnuma system.nodes=2 system.line_bytes=16 cache.size=256 network.delay=20 {settings}");
            var result = (
                await Systems.CosimulateAsync(system, Simulator.Verilator, new Script(RemoteAccesses(0), RemoteAccesses(1)))
            ).Passed();
            var (messages, writeBacks) = (
                result.Statistics.Messages.Sum(kind => kind.Remote),
                result.Statistics.Messages.Single(kind => kind.Kind == "WRBq").Sent
            );
            figures.WriteLine($"{name}: {messages} messages, {writeBacks} write-backs, {result.MeanLatency:F1} cycles");
            return (messages, result.MeanLatency);
        }

        var without = await RunAsync("no RAC", "");
        foreach (var policy in Enum.GetValues<Replacement>())
        {
            var (messages, latency) = await RunAsync($"{policy}", $"rac.size=2KiB rac.ways=4 rac.replacement={policy}");
            Assert.InRange(messages, 1, without.Messages - 1);

            // Under KO the owned lines never leave, so the RAC is left too small to repay the bus's time.
            Assert.Equal(policy != Replacement.Ko, latency < without.Latency);
        }
    }

    /// <summary>Of 256 lines at the other node, 64 get 9 accesses in 10, and every fourth is written. The cache holds 16, and the RAC 128.</summary>
    private static List<Stimulus> RemoteAccesses(int node)
    {
        var random = new SeededRandom(1, (ulong)node);
        var lines = Enumerable.Range(0, 256).OrderBy(_ => random.Next()).ToList();
        return
        [
            .. Enumerable
                .Range(0, 20_000)
                .Select(_ => random.Percent(90) ? random.Below(64) : 64 + random.Below(192))
                .Select(rank => (Rank: rank, Address: ((2 * lines[rank]) + 1 - node) * 16))
                .Select(next => new Stimulus(next.Rank % 4 == 0 ? Systems.Store(next.Address) : Systems.Load(next.Address))
                {
                    Blocks = true,
                }),
        ];
    }

    /// <summary>A read served by the first level, the second, local memory, the next node's memory, and a cache of the node beyond that.</summary>
    private async Task<List<long>> ReadLatenciesAsync(string settings)
    {
        var system = Examples.System($"dash-prototype system.memory=1KiB cache.size=256 rac.size=256 {settings}");
        (int, Access)[] accesses =
        [
            (0, Systems.Load(0)),
            (0, Systems.Load(0)),
            (0, Systems.Load(4)),
            (0, Systems.Load(16)),
            (12, Systems.Store(80)),
            (0, Systems.Load(80)),
        ];
        var (_, latencies) = await Systems.OneByOneAsync(system, Simulator.Icarus, accesses, rest: 60);
        List<long> reads = [latencies[1], latencies[2], latencies[0], latencies[3], latencies[5]];
        figures.WriteLine($"{settings}: {string.Join(", ", reads)}");
        return reads;
    }
}
