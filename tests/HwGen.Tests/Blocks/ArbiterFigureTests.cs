using HwGen.Model;
using HwGen.Verification;

namespace HwGen.Tests;

public class ArbiterFigureTests
{
    [Theory]
    [InlineData(1, Simulator.Icarus)]
    [InlineData(2, Simulator.Icarus)]
    [InlineData(3, Simulator.Icarus)]
    [InlineData(4, Simulator.Verilator)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public Task TheHighestOfEverySetOfNumbersWinsWithinAStepPerBit(int bits, Simulator simulator)
    {
        var ports = 1 << bits;
        IEnumerable<Tick> Script(BlockModel arbiter)
        {
            var (request, lines, elect, competing) = (arbiter["request"], arbiter["lines"], arbiter["elect"], arbiter["competing"]);
            var mostSteps = 0;
            for (var set = 1; set < 1 << ports; set++)
            {
                var (highest, settledAt) = (int.Log2(set), 1);
                for (var port = 0; port < ports; port++)
                    request.Set(port, ((set >> port) & 1) == 1);
                yield return default;
                for (var step = 1; step <= bits; step++)
                {
                    yield return default;
                    Assert.True(competing.IsSet(highest));
                    settledAt = lines.Number() == highest ? settledAt : step + 1;
                }

                request.Clear();
                yield return default;
                Assert.Equal(highest, Enumerable.Range(0, ports).Single(elect.IsSet));
                mostSteps = Math.Max(mostSteps, settledAt);
            }

            if (bits == 4)
                Paper.Futurebus.Measured("Most steps until the highest number is on 4 arbitration lines, over every set", bits, mostSteps);
            Assert.Equal(bits, mostSteps);
        }

        return BlockScript.RunAsync($"futurebus-arbiter block.ports={ports} block.fair=false", simulator, Script);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(8)]
    public async Task ContentionIsProvedForAnyNumberOfClocks(int competitors)
    {
        var proof = (await CommandResult.Of(["check", .. Examples.Arguments($"futurebus-arbiter block.ports={competitors}")])).Succeeded();
        Assert.Contains("The highest number is elected", proof.Output, StringComparison.Ordinal);
        Assert.Contains($"waits for at most {competitors - 1} of them", proof.Output, StringComparison.Ordinal);
    }

    [Fact]
    public Task TheILinkArbiterFollowsThePapersTrace()
    {
        static IEnumerable<Tick> Script(BlockModel arbiter)
        {
            arbiter["request"].Set(3);
            arbiter["request"].Set(5);
            arbiter["busy"].Set(1);
            arbiter["lopb"].Set(0);
            yield return default;
            Assert.Equal(0, arbiter["grt"].Number());
            yield return default;
            Assert.Equal((true, 1), (arbiter["grant"].IsSet(3), arbiter["grt"].Number()));
        }

        return BlockScript.RunAsync("ilink-arbiter", Simulator.Icarus, Script);
    }

    [Theory]
    [InlineData("false")]
    [InlineData("true")]
    [Trait(Paper.Trait, Paper.Recorded)]
    public Task TheILinkArbitersInputsFromIdleGiveTheGrantsOfEachRank(string drcrMeansRac)
    {
        static IEnumerable<Tick> Script(BlockModel arbiter)
        {
            var lanes = arbiter.Inputs.SelectMany(pin => Enumerable.Range(0, pin.Lanes).Select(lane => (pin, lane))).ToList();
            int[] ranks = [3, 2, 5, 4, 1, 0],
                counts = new int[7];
            for (var inputs = 0; inputs < 1 << lanes.Count; inputs++)
            {
                foreach (var (bit, (pin, lane)) in lanes.Index())
                    pin.Set(lane, ((inputs >> bit) & 1) == 1);
                yield return default;
                arbiter["request"].Clear();
                yield return default;
                counts[Array.FindIndex(ranks, arbiter["grant"].IsSet) is >= 0 and var rank ? rank : 6]++;
            }

            int[] derived = [512, 256, 224, 112, 56, 28, 860];
            Paper.ILink.Measured("Grants by rank, and idle, for all 2,048 inputs", derived, counts);
            Assert.Equal(derived, counts);
        }

        return BlockScript.RunAsync($"ilink-arbiter block.drcr_means_rac={drcrMeansRac}", Simulator.Icarus, Script);
    }

    [Fact]
    public async Task PacketsOfFourBeatsUseFourFifthsOfTheILinkBus() =>
        Assert.InRange(
            (await BlockScript.SteadyAsync("ilink-bus", Simulator.Icarus, 2000)).BlockStatistics.BusyClocks!.Value / 2000,
            0.795,
            0.8
        );

    [Fact]
    [Trait(Paper.Trait, Paper.Recorded)]
    public Task SixAddsAreCombinedIntoOneAndEachFindsItsOwnValue()
    {
        static IEnumerable<Tick> Script(BlockModel combiner)
        {
            List<int> found = [],
                sums = [];
            for (var port = 0; port < 6; port++)
            {
                combiner["request_valid"].Set(port);
                combiner["request_operand"].SetNumber(port, port + 1);
                combiner["reply_ready"].Set(port);
            }

            combiner["memory_ready"].Set(0);
            combiner["memory_reply_data"].SetNumber(0, 10);
            for (var clock = 0; clock < 30; clock++)
            {
                yield return default;
                foreach (var port in Enumerable.Range(0, 6).Where(combiner["request_ready"].IsSet))
                    combiner["request_valid"].Set(port, false);
                if (combiner["reply_valid"].IsSet(found.Count % 6))
                    found.Add(combiner["reply_data"].Number());
                if (combiner["memory_valid"].IsSet())
                    sums.Add(10 + combiner["memory_operand"].Number());
                combiner["memory_reply_valid"].Set(0, sums.Count == 1 && found.Count < 6);
                combiner["memory_reply_tag"][0] = combiner["memory_tag"][0];
            }

            Paper.Directories.Measured("What combined adds of 1 to 6 find in a word of 10", "10, 11, 13, 16, 20, 25", found);
            Assert.Equal([10, 11, 13, 16, 20, 25], found);
            Assert.Equal([31], sums);
        }

        return BlockScript.RunAsync("combining-switch", Simulator.Icarus, Script);
    }
}
