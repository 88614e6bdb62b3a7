using HwGen.Model;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>The set-up of Choi, Han and Kim, with one trial for a request in every 10 clocks.</summary>
public class MultibusFigureTests(ITestOutputHelper figures)
{
    private const string Fabric = "multibus block.processors=64 block.memories=64 block.buses=8 block.command_bits=1 block.reply_bits=1";
    private const long Clocks = 300_000;

    [Fact]
    [Trait(Paper.Trait, Paper.Recorded)]
    public Task AnAccessWithoutContentionTakes107Clocks()
    {
        static IEnumerable<Tick> Script(BlockModel fabric)
        {
            fabric["request"].Set(17);
            fabric["target"].SetNumber(17, 42);
            for (var transferred = 0; transferred < 100; transferred += fabric["memory_selected"].Number(42))
            {
                Assert.InRange(fabric.Clock, 0, 200);
                yield return default;
            }

            Paper.Multibus.Measured("Clocks of an access without contention, 64 × 64 × 8", 107, fabric.Clock);
            Assert.Equal(107, fabric.Clock);
        }

        return BlockScript.RunAsync(Fabric, Simulator.Icarus, Script);
    }

    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task TheMeanAccessTimeFallsWithMoreMemoriesAsInTableTwo()
    {
        var previous = double.MaxValue;
        foreach (var (memories, published) in new[] { (8, 491), (16, 398), (32, 336), (64, 311), (128, 298) })
        {
            var result = await BlockScript.SteadyAsync(
                $"{Fabric} block.priority=fixed block.memories={memories}",
                Simulator.Verilator,
                Clocks
            );

            // The paper can only have counted accesses that ended; with those that starve, the mean is higher.
            var ports = result.BlockStatistics.Ports;
            var mean = 100 + ((double)ports.Sum(port => port.TotalWait) / ports.Sum(port => port.Served));
            figures.WriteLine(
                $"{memories} memories: {mean:F0} clocks, published {published}; {result.MeanLatency:F0} with unfinished accesses"
            );
            Paper.Multibus.Calibrated($"Mean clocks of an access with {memories} memories", published, $"{mean:F0}");
            Assert.InRange(mean, 0.8 * published, Math.Min(1.2 * published, previous));
            previous = mean;
        }
    }

    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task TheWorstAccessTimeLevelsOffWithRotationAndSoarsWithout()
    {
        string[] rates = ["0.0002", "0.001", "0.002", "0.003", "0.004", "0.005"];
        async Task<List<long>> WorstAsync(string option)
        {
            List<long> worst = [];
            foreach (var rate in rates)
            {
                worst.Add(
                    (
                        await BlockScript.SteadyAsync($"{Fabric} {option} traffic.rate={rate}", Simulator.Verilator, Clocks / 3)
                    ).LongestLatency
                );
            }

            figures.WriteLine($"{option}: {string.Join(' ', worst)}");
            return worst;
        }

        var (fixedRanks, rotating, reserving) = (
            await WorstAsync("block.priority=fixed"),
            await WorstAsync("block.priority=rotating"),
            await WorstAsync("block.reserve=true")
        );
        Assert.InRange(rotating[^1], 0, 1.5 * rotating[^3]);
        Assert.InRange(fixedRanks[^1], 10 * rotating[^1], long.MaxValue);
        Assert.InRange(reserving[^1], 0, 1.5 * reserving[^3]);
    }

    /// <summary>With few memories, a processor can find its own busy at every turn.</summary>
    [Fact]
    public async Task ReservingAMemoryBoundsTheWait()
    {
        const int Processors = 8,
            Transfer = 20,
            Competition = 3;
        async Task<long> LongestAsync(bool reserves)
        {
            var design =
                $"multibus block.processors={Processors} block.memories=2 block.command_bits=1 block.reply_bits=1 block.reserve={reserves} traffic.rate=1 traffic.length={Transfer}";
            return (await BlockScript.SteadyAsync(design, Simulator.Verilator, 100_000)).BlockStatistics.Ports.Max(port =>
                port.LongestWait
            );
        }

        var (plain, reserving) = (await LongestAsync(false), await LongestAsync(true));
        figures.WriteLine($"longest wait: {plain} clocks, and {reserving} with reservations");

        // Each transfer ahead may first wait for a whole round of competitions.
        const int Bound = Processors * (Transfer + (Processors * (Competition + 1)));
        Assert.InRange(reserving, Transfer, Bound);
        Assert.InRange(plain, Bound + 1, long.MaxValue);
    }
}
