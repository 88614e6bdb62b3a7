using HwGen.Model;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

public class HipiFigureTests(ITestOutputHelper figures)
{
    private const string Saturated = "hipi-bus block.data_bits=8 block.address_bits=8 block.responders=4 traffic.writers=4";

    /// <summary>Table 2: the HiPi bus with blocks, and the HiPi+Bus.</summary>
    [Theory]
    [InlineData(8, 80, new[] { 320, 320, 400, 880 })]
    [InlineData(16, 60, new[] { 240, 240, 240, 420 })]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task AResponseOfKBeatsTakesKPlusThreeClocks(int busBytes, int clockNanoseconds, int[] nanoseconds)
    {
        int[] sizes = [4, 8, 16, 64];
        List<int> measured = [];
        foreach (var (bytes, expected) in sizes.Zip(nanoseconds))
        {
            var beats = Math.Max(bytes / busBytes, 1);
            var phases = await PhasesAsync($"block.data_bits={8 * busBytes} block.max_beats={64 / busBytes}", isWrite: false, beats);
            var clocks = phases["data_ack"][^1] - phases["response_waiting"].Single() + 1;
            measured.Add(clocks * clockNanoseconds);
            Assert.Equal((beats + 3, expected), (clocks, clocks * clockNanoseconds));
        }

        Paper.Hipi.Measured($"ns for 4, 8, 16 and 64 bytes on a bus of {busBytes}", nanoseconds, measured);
    }

    [Theory]
    [InlineData(false, "data_driver 0..3, data_ack 2..5, wrinh -1..1, dbinh 0..2, pcw 0..1")]
    [InlineData(true, "data_driver 1..4, address_ack 2..2, data_ack 3..6, wrinh 0..2, dbinh 0..3")]
    public async Task TheLinesOfABlockAreActiveInThePapersPhases(bool isWrite, string expected)
    {
        var phases = await PhasesAsync("block.data_bits=8", isWrite, 4);
        string[] lines = ["data_driver", .. isWrite ? ["address_ack"] : Array.Empty<string>(), "data_ack", "wrinh", "dbinh", "pcw"];
        var active = lines.Where(line => phases[line].Count > 0).ToList();
        Assert.All(active, line => Assert.Equal(phases[line][^1] - phases[line][0] + 1, phases[line].Count));
        Assert.Equal(expected, string.Join(", ", active.Select(line => $"{line} {phases[line][0]}..{phases[line][^1]}")));
    }

    [Theory]
    [InlineData("paper")]
    [InlineData("fair")]
    [Trait(Repository.Duration, Repository.Long)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task FourWritersAndFourRespondersSaturateTheBusInEqualShares(string rules)
    {
        var counts = (
            await BlockScript.SteadyAsync($"{Saturated} block.requesters=8 block.rules={rules}", Simulator.Verilator, 20_000)
        ).BlockStatistics;
        figures.WriteLine($"{rules}: {counts.BusyClocks} busy clocks, blocks {string.Join(' ', counts.Ports.Select(port => port.Served))}");
        Paper.Hipi.Measured(
            $"Busy clocks of 20,000 with 4 writers and 4 responders, under the {rules} rules",
            "all",
            $"{counts.BusyClocks:N0}"
        );
        Assert.InRange(counts.BusyClocks!.Value, 19_990, 20_000);
        Assert.All(counts.Ports, port => Assert.InRange(port.Served, 623, 626));
    }

    [Theory]
    [InlineData("paper", 2, 2, "writers")]
    [InlineData("paper", 4, 1, "readers")]
    [InlineData("fair", 2, 2, "")]
    [InlineData("fair", 4, 1, "")]
    public async Task ThePapersRulesStarveAClassAndTheFairOnesDoNot(string rules, int writeBeats, int readBeats, string starved)
    {
        var design = $"{Saturated} block.requesters=12 block.rules={rules} traffic.length={writeBeats} traffic.read_length={readBeats}";
        var ports = (await BlockScript.SteadyAsync(design, Simulator.Icarus, 1000)).BlockStatistics.Ports;
        figures.WriteLine(
            $"{rules}, {writeBeats} and {readBeats} beats: longest waits {string.Join(' ', ports.Select(port => port.LongestWait))}"
        );
        Assert.All(ports, (port, number) =>
        {
            var starves = starved == (number < 4 ? "writers" : "readers");
            Assert.InRange(port.LongestWait, starves ? 950 : 1, starves ? 1000 : 60);
        });
    }

    /// <summary>For each output, the phases of one lone transfer in which it is not 0.</summary>
    private static async Task<Dictionary<string, List<int>>> PhasesAsync(string settings, bool isWrite, int beats)
    {
        Dictionary<string, List<int>> clocks = [];
        IEnumerable<Tick> Script(BlockModel bus)
        {
            clocks = bus.Outputs.ToDictionary(pin => pin.Name, _ => new List<int>());
            bus["command_write"].Set(0, isWrite);
            bus["command_vbt"].SetNumber(0, beats - 1);
            for (var clock = 0; clock < 25; clock++)
            {
                bus["command_valid"].Set(0, clock == 0);
                yield return default;
                foreach (var pin in bus.Outputs.Where(pin => Enumerable.Range(0, pin.Lanes).Any(pin.IsSet)))
                    clocks[pin.Name].Add(clock);
            }
        }

        await BlockScript.RunAsync(
            $"hipi-bus block.requesters=1 block.responders=1 block.rules=paper {settings}",
            Simulator.Icarus,
            Script
        );
        var start = clocks[isWrite ? "write_grant" : "response_grant"].Single();
        return clocks.ToDictionary(pin => pin.Key, pin => pin.Value.ConvertAll(clock => clock - start));
    }
}
