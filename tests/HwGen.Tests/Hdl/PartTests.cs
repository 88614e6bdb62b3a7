using System.Numerics;
using HwGen.Hdl;
using HwGen.Verification;

namespace HwGen.Tests;

public class PartTests
{
    private static readonly RecordShape Pair = new(("left", 8), ("right", 8));

    private static readonly Dictionary<string, Func<Circuit>> Parts = new()
    {
        ["fifo"] = () => new Fifo(Pair, 1),
        ["pipeline_stage"] = () => new PipelineStage(Pair),
        ["skid_buffer"] = () => new SkidBuffer(8),
        ["stream_join"] = () => new StreamJoin(Pair),
        ["stream_fork"] = () => new StreamFork(8, 3),
        ["stream_route"] = () => new StreamRoute(8, 3),
        ["counter"] = () => new WrappingCounter(5),
        ["lfsr"] = () => new Lfsr(8),
        ["crc"] = () => new Crc(CrcAlgorithm.Crc8, 4),
    };

    public static TheoryData<string> Names => [.. Parts.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task APartIsLintCleanAndEmitsItsSnapshot(string name)
    {
        var files = Verilog.Emit(Parts[name]());
        await Lint.RequireSilenceAsync(files);
        await Verifier.Verify(files[^1].Text).UseDirectory("Snapshots").UseFileName(name);
    }

    [Theory]
    [InlineData("fifo", 1, 2, 1)]
    [InlineData("fifo", 2, 1, 1)]
    [InlineData("fifo", 3, 1, 1)]
    [InlineData("fifo", 5, 1, 1)]
    [InlineData("fifo", 8, 1, 1)]
    [InlineData("stage", 1, 1, 1)]
    [InlineData("skid", 1, 1, 0)]
    public void ABufferKeepsOrderAndHasItsStatedCapacityRateAndLatency(string kind, int capacity, int cyclesEach, int latency)
    {
        var (circuit, input, output) = kind switch
        {
            "fifo" when new Fifo(8, capacity) is var fifo => (fifo, fifo.In, fifo.Out),
            "stage" when new PipelineStage(8) is var stage => (stage, stage.In, stage.Out),
            _ when new SkidBuffer(8) is var skid => ((Circuit)skid, skid.In, skid.Out),
            _ => throw new InvalidOperationException(),
        };
        foreach (var simulator in new[] { Simulator.Builtin, Simulator.Icarus })
        {
            using var bench = new TestBench(circuit, simulator);
            Assert.Equal(Enumerable.Range(0, 100), Pump(bench, [input], [output], 100, percent: 50)[0]);

            var start = bench.Cycle;
            Pump(bench, [input], [output], 20, percent: 100);
            Assert.Equal((19 * cyclesEach) + 1 + latency, bench.Cycle - start);

            bench.Set(output.Ready, false);
            bench.Set(input.Valid, true);
            Assert.Equal(capacity, bench.Await(input.Ready, false));
        }
    }

    [Theory]
    [InlineData(Simulator.Builtin)]
    [InlineData(Simulator.Icarus)]
    public void AForkGivesEveryOutputEachPayloadOnceAndAJoinPairsThem(Simulator simulator)
    {
        var fork = new StreamFork(8, 3);
        using var forkBench = new TestBench(fork, simulator);
        Assert.All(Pump(forkBench, [fork.In], fork.Out, 60, percent: 50), received => Assert.Equal(Enumerable.Range(0, 60), received));

        var join = new StreamJoin(Pair);
        using var joinBench = new TestBench(join, simulator);
        Assert.Equal(
            Enumerable.Range(0, 60).Select(i => i * 0x101),
            Pump(joinBench, [join.In["left"], join.In["right"]], [join.Out], 60, percent: 50)[0]
        );
    }

    [Fact]
    public void ARouteUsesOnlyTheOutputThatItsTargetNames()
    {
        var route = new StreamRoute(8, 3);
        using var bench = new TestBench(route);
        bench.Set(route.In.Valid, true);
        bench.Set(route.Out[1].Ready, true);
        for (var target = 0; target < 3; target++)
        {
            bench.Set(route.Target, target);
            Assert.Equal(Enumerable.Range(0, 3).Select(i => i == target), route.Out.Select(output => bench.Read(output.Valid) == 1));
            Assert.Equal(target == 1, bench.Read(route.In.Ready) == 1);
        }

        bench.Set(route.Target, 3);
        Assert.Throws<TestBenchException>(() => bench.Step());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(8)]
    public void ACounterWrapsAtItsPeriod(int period)
    {
        var counter = new WrappingCounter(period);
        using var bench = new TestBench(counter);
        bench.Set(counter.Enable, true);
        for (var cycle = 0; cycle < 19; cycle++, bench.Step())
            Assert.Equal((cycle % period, cycle % period == period - 1), ((int)bench.Read(counter.Count), bench.Read(counter.Wraps) == 1));
        bench.Set(counter.Clear, true);
        bench.Step();
        Assert.Equal(0, bench.Read(counter.Count));
    }

    [Fact]
    public void AnLfsrVisitsEveryValueButZero()
    {
        var lfsr = new Lfsr(10, seed: 77);
        using var bench = new TestBench(lfsr);
        bench.Set(lfsr.Enable, true);
        bench.Step();
        Assert.Equal(1023, 1 + bench.Await(lfsr.State, 77));
    }

    [Fact]
    public void EveryLfsrWidthHasAPrimitivePolynomial() => Assert.All(Enumerable.Range(2, 31), width =>
        {
            // A step multiplies the state by a fixed element of a ring; the period is full if that element's order is.
            var (mask, period) = ((ulong)Lfsr.MaskOf(width), (1UL << width) - 1);
            var one = 1UL << (width - 1);
            ulong Step(ulong state) => (state >> 1) ^ ((state & 1) * mask);
            ulong Times(ulong a, ulong b) => Enumerable.Range(0, width).Aggregate(0UL, (sum, bit) => Step(sum) ^ (((b >> bit) & 1) * a));
            ulong Power(ulong exponent) =>
                exponent == 0 ? one
                : Power(exponent / 2) is var half && exponent % 2 == 0 ? Times(half, half)
                : Step(Times(half, half));
            var divisors = Enumerable
                .Range(1, 1 << 16)
                .Select(small => (ulong)small)
                .Where(small => period % small == 0)
                .SelectMany(small => new[] { small, period / small });
            Assert.Equal([period], divisors.Where(divisor => Power(divisor) == one).Distinct());
        });

    [Theory]
    [InlineData(32, 8, 0xcbf43926)]
    [InlineData(32, 24, 0xcbf43926)]
    [InlineData(16, 8, 0x29b1)]
    [InlineData(16, 72, 0x29b1)]
    [InlineData(8, 24, 0xf4)]
    public void ACrcGivesItsCatalogueCheckValue(int width, int dataWidth, uint expected)
    {
        var algorithm =
            width == 32 ? CrcAlgorithm.Crc32
            : width == 16 ? CrcAlgorithm.Crc16
            : CrcAlgorithm.Crc8;
        var crc = new Crc(algorithm, dataWidth);
        using var bench = new TestBench(crc, Simulator.Icarus);
        bench.Set(crc.Enable, true);
        bench.Step(3);
        foreach (var (i, word) in "123456789"u8.ToArray().Chunk(dataWidth / 8).Index())
        {
            bench.Set(crc.Clear, i == 0);
            bench.Set(crc.Data, new BigInteger(word, isUnsigned: true, isBigEndian: !algorithm.IsReflected));
            bench.Step();
        }

        Assert.Equal(expected, bench.Read(crc.Result));
    }

    [Fact]
    public void EncodersAgreeWithCountingForEveryInput()
    {
        var circuit = new Circuit("encoders");
        var bits = circuit.Input("bits", 5);
        var index = circuit.Expose("index", Logic.IndexOfLowest(bits));
        var oneHot = circuit.Expose("one_hot", Logic.OneHot(index, 5));
        var count = circuit.Expose("count", Logic.CountSet(bits));
        var chosen = circuit.Expose("chosen", Logic.OneHotSelect(oneHot, [.. Enumerable.Range(0, 5).Select(i => Pair.Of(1000 + i))]));
        using var bench = new TestBench(circuit);
        for (var input = 1; input < 32; input++)
        {
            bench.Set(bits, input);
            var lowest = int.TrailingZeroCount(input);
            Assert.Equal(
                [lowest, 1 << lowest, int.PopCount(input), 1000 + lowest],
                new[] { index, oneHot, count, chosen }.Select(port => (int)bench.Read(port))
            );
        }
    }

    /// <summary>Sends 0, 1, 2... into each input, with each side willing in <paramref name="percent"/> of the cycles. Returns what each output gave.</summary>
    private static List<int>[] Pump(
        TestBench bench,
        IReadOnlyList<ReadyValid> inputs,
        IReadOnlyList<ReadyValid> outputs,
        int count,
        int percent
    )
    {
        var random = new SeededRandom(5);
        var (sent, offering) = (new int[inputs.Count], new bool[inputs.Count]);
        List<int>[] received = [.. outputs.Select(_ => new List<int>())];
        for (var deadline = bench.Cycle + (50 * count); received.Any(list => list.Count < count) && bench.Cycle < deadline; bench.Step())
        {
            foreach (var (i, input) in inputs.Index())
            {
                bench.Set(input.Valid, offering[i] |= sent[i] < count && random.Percent(percent));
                bench.Set(input.Payload, sent[i]);
            }

            foreach (var output in outputs)
                bench.Set(output.Ready, random.Percent(percent));
            foreach (
                var (i, output) in outputs.Index().Where(output => bench.Read(output.Item.Valid) == 1 && bench.Read(output.Item.Ready) == 1)
            )
            {
                received[i].Add((int)bench.Read(output.Payload));
            }

            foreach (var (i, _) in inputs.Index().Where(input => offering[input.Index] && bench.Read(input.Item.Ready) == 1))
                (sent[i], offering[i]) = (sent[i] + 1, false);
        }

        return received;
    }
}
