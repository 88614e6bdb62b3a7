using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>The figures of Ko, Kang, Park and Kim, where a clock stands for 5 ns.</summary>
public class FuturebusFigureTests(ITestOutputHelper figures)
{
    private const string Setup = "futurebus-mesi bus.timing=futurebus bus.arbiter=fcfs system.line_bytes=64";

    [Theory]
    [InlineData("compelled", 32, 880)]
    [InlineData("compelled", 64, 520)]
    [InlineData("compelled", 128, 340)]
    [InlineData("compelled", 256, 250)]
    [InlineData("packet", 32, 350)]
    [InlineData("packet", 64, 270)]
    [InlineData("packet", 128, 230)]
    [InlineData("packet", 256, 210)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task ALineHoldsTheBusForThePapersTimeAndFromMemoryFor320More(string transfer, int bits, int nanoseconds)
    {
        var system = Examples.System($"{Setup} system.nodes=2 system.memory=2KiB bus.transfer={transfer} bus.data_bits={bits}");
        var (result, _) = await Systems.OneByOneAsync(
            system,
            Simulator.Icarus,
            [(0, Systems.Load(0)), (1, Systems.Load(0)), (1, Systems.Load(0))]
        );
        Paper.Futurebus.Calibrated($"ns of a {transfer} line on {bits} bits", nanoseconds, 5 * result.Statistics.Tenures.Keys.Min());
        Assert.Equal([nanoseconds, nanoseconds + 320], result.Statistics.Tenures.Keys.Select(clocks => 5 * clocks).Order());
    }

    /// <summary>Splitting pays once memory takes longer than a second tenure's 160 ns. In the paper it does only above its default of 320.</summary>
    [Theory]
    [InlineData(80, "CP SP CC SC")]
    [InlineData(320, "SP CP SC CC")]
    [InlineData(1600, "SP SC CP CC")]
    [Trait(Repository.Duration, Repository.Slow)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task SplittingWinsAsMemoryGetsSlower(int memoryNanoseconds, string ranking)
    {
        Dictionary<string, double> latencies = [];
        foreach (var transactions in new[] { "Connected", "Split" })
        {
            foreach (var transfer in new[] { "Compelled", "Packet" })
            {
                var system = Examples.System(
                    $"{Setup} system.nodes=15 bus.modules=16 bus.data_bits=64 system.memory=1MiB cache.size=256 bus.memory={memoryNanoseconds / 5} bus.transactions={transactions} bus.transfer={transfer}"
                );
                var result = (
                    await Systems.CosimulateAsync(system, Simulator.Verilator, Patterns.Create("mostly-hits", new(system, 150_000, 1)))
                ).Passed();
                latencies[$"{transactions[0]}{transfer[0]}"] = result.MeanLatency;
                figures.WriteLine(
                    $"{transactions} {transfer}: {5 * result.MeanLatency:F1} ns per access, bus {result.Counts.BusyClocks / result.Cycles:P0}"
                );
            }
        }

        Paper.Futurebus.Trend(
            $"The modes from best to worst, with memory of {memoryNanoseconds} ns: connected or split, compelled or packet",
            memoryNanoseconds > 320 ? "SP, SC, CP, CC" : "CP, SP, CC, SC",
            latencies.Keys.OrderBy(mode => latencies[mode])
        );
        Assert.Equal(ranking, string.Join(' ', latencies.Keys.OrderBy(mode => latencies[mode])));
    }
}
