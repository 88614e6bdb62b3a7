using HwGen.Hdl;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

public class LanguageTests
{
    private readonly Showcase _design = new();

    [Fact]
    public Task TheVerilogReadsLikeTheSource() =>
        Verifier
            .Verify(string.Join('\n', Verilog.Emit(_design).Select(file => file.Text)))
            .UseDirectory("Snapshots")
            .UseFileName("showcase");

    [Fact]
    public async Task TheVerilogIsLintClean()
    {
        var files = Verilog.Emit(_design);
        await Lint.RequireSilenceAsync(files);
        await Lint.RequireSilenceAsync([.. files.Select(file => file with { Text = $"`define SYNTHESIS\n{file.Text}`undef SYNTHESIS\n" })]);
    }

    [Fact]
    public async Task SynthesisSeesTheAttributesButNotTheChecks()
    {
        var files = Verilog.Emit(_design);
        using var folder = Lint.Write(files);
        var script =
            "hierarchy -top showcase; select -assert-count 1 a:mark_debug; select -assert-count 1 a:keep_hierarchy; select -assert-none w:violated* w:reached*";
        Assert.Equal(
            "",
            await Tool.Yosys.RunAsync(["-q", "-p", script, .. files.Select(file => file.Name)], folder.Path, CancellationToken.None)
        );
    }

    [Theory]
    [MemberData(nameof(Systems.Simulators), MemberType = typeof(Systems))]
    public void AStateMachineStepsAndReachesItsCover(Simulator simulator)
    {
        using var bench = new TestBench(_design, simulator);
        bench.Step(3);
        bench.Set(_design.Go, true);
        Assert.Equal(2, bench.Await(_design.Shown, Light.Green));
        Assert.Equal(5, bench.Read(_design.Shown));
        bench.Step();
        Assert.Equal(["green"], bench.Covered);
        bench.Reset();
        Assert.Equal(0, bench.Read(_design.Shown));
    }

    [Theory]
    [MemberData(nameof(Systems.Simulators), MemberType = typeof(Systems))]
    public void AVectorOfNestedRecordsIsWrittenAndReadByIndex(Simulator simulator)
    {
        using var bench = new TestBench(_design, simulator);
        bench.Set(_design.Item["tag"]["valid"], true);
        for (var i = 0; i < 3; i++)
        {
            bench.Set(_design.Index, i);
            bench.Set(_design.Item["x"], -100 - i);
            bench.Step();
        }

        bench.Set(_design.Item, 0);
        bench.Set(_design.Index, 1);
        Assert.Equal(-101, bench.Read(_design.Chosen["x"]));
        Assert.Equal((1 << 11) + (256 - 101), bench.Read(_design.Chosen));
    }

    [Theory]
    [MemberData(nameof(Systems.Simulators), MemberType = typeof(Systems))]
    public void ParametersRomsAndBlackBoxesGiveTheirValues(Simulator simulator)
    {
        using var bench = new TestBench(_design, simulator);
        Assert.Equal(0xf3, bench.Read(_design.Sums));
        foreach (var (index, square) in new[] { (2, 4), (3, 0), (1, 1) })
        {
            bench.Set(_design.Index, index);
            bench.Step();
            Assert.Equal((square, 3 * index), ((int)bench.Read(_design.Square), (int)bench.Read(_design.Scaled)));
        }
    }

    [Theory]
    [MemberData(nameof(Systems.Simulators), MemberType = typeof(Systems))]
    public void AnAssertionFailsOnlyWhereItAppliesAndNamesItsLine(Simulator simulator)
    {
        using var bench = new TestBench(_design, simulator);
        bench.Set(_design.Index, 3);
        bench.Step(4);
        bench.Set(_design.Item["tag"]["valid"], true);
        Assert.Matches(
            "^Showcase.cs:\\d+: assertion failed in cycle 4: index is 100% \"inside\" the vector$",
            Assert.Throws<TestBenchException>(() => bench.Step(9)).Message
        );
    }

    [Theory]
    [MemberData(nameof(Systems.Simulators), MemberType = typeof(Systems))]
    public void WavesShowInternalSignalsAndTheirChanges(Simulator simulator)
    {
        using var folder = new ScratchFolder();
        using (var bench = new TestBench(_design, simulator, folder["my waves.vcd"]))
        {
            bench.Set(_design.Go, true);
            bench.Step(4);
        }

        var lines = File.ReadAllLines(folder["my waves.vcd"])
            .Select(line => line.Trim().Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToList();
        var code = lines.First(words => words is ["$var", _, "3", _, "light_q", ..])[3];
        Assert.Equal(
            ["1", "101"],
            lines.Where(words => words.Length == 2 && words[1] == code).Select(words => words[0].TrimStart('b', '0')).TakeLast(2)
        );
    }

    [Fact]
    public void MisuseOfABenchIsExplained()
    {
        using var bench = new TestBench(_design);
        string MessageOf(Action misuse) => Assert.Throws<TestBenchException>(misuse).Message;
        Assert.Contains("the number 4 does not fit in 2 bits", MessageOf(() => bench.Set(_design.Index, 4)), StringComparison.Ordinal);
        Assert.Contains("'square' is an output", MessageOf(() => bench.Set(_design.Square, 1)), StringComparison.Ordinal);
        Assert.Contains("not a port of this 'showcase'", MessageOf(() => bench.Read(new Showcase().Go)), StringComparison.Ordinal);
        Assert.Contains(
            "did not become 5 within 20 cycles",
            MessageOf(() => bench.Await(_design.Shown, Light.Green, 20)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void IcarusReportsUnknownBits()
    {
        var circuit = new Circuit("forgetful");
        var count = circuit.Register("count", 4);
        count.Assign(count + 1);
        var port = circuit.Expose("count", count);
        using var bench = new TestBench(circuit, Simulator.Icarus);
        Assert.Contains(
            "'count' has unknown bits",
            Assert.Throws<TestBenchException>(() => bench.Read(port)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AnAssertionOnUnknownBitsFails()
    {
        var circuit = new Circuit("unsure");
        var count = circuit.Register("count", 4);
        count.Assign(count + 1);
        circuit.Assert(count != 15, "never 15");
        using var bench = new TestBench(circuit, Simulator.Icarus);
        Assert.Contains("never 15", Assert.Throws<TestBenchException>(() => bench.Step()).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Simulator.Builtin)]
    [InlineData(Simulator.Icarus)]
    public void InitialContentsSurviveResetAndADisabledWriteCancelsNoOther(Simulator simulator)
    {
        var circuit = new Circuit("preloaded");
        var (idle, first, second) = (circuit.Input("idle", 1), circuit.Input("first", 1), circuit.Input("second", 1));
        var memory = circuit.Memory("words", 16, 2, laneWidth: 8);
        memory.Initialize([7]);
        circuit.When(!idle, () => memory.Write(true, 0, 1));
        circuit.When(first, () => memory.Write(true, 0, 0x909));
        circuit.When(first, () => memory.Write(second, 1, 8));
        var word = circuit.Expose("word", memory.Read(0, ReadDuringWrite.OldData));

        using var bench = new TestBench(circuit, simulator);
        bench.Set(idle, true);
        bench.Step();
        Assert.Equal(7, bench.Read(word));
        bench.Set(first, true);
        bench.Step(2);
        Assert.Equal(0x909, bench.Read(word));
    }

    [Fact]
    public async Task ASwitchThatCoversEveryValueNeedsNoDefault()
    {
        var circuit = new Circuit("complete");
        var result = circuit.Output("result", 2);
        circuit.Switch(circuit.Input("subject", 1)).Case(0, () => result.Assign(1)).Case(1, () => result.Assign(2));
        await Lint.RequireSilenceAsync(Verilog.Emit(circuit));
    }

    [Fact]
    public void TheBuiltinSimulatorRefusesABlackBoxWithoutAModel()
    {
        var circuit = new Circuit("outer");
        circuit.Instantiate("scaler", new Scaler(withModel: false))[part => part.In].Assign(1);
        Assert.Equal(2, Verilog.Emit(circuit).Count);
        Assert.Contains(
            "cannot run the Verilog of black box 'vendor_scaler'",
            Assert.Throws<ElaborationException>(() => new TestBench(circuit)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(Simulator.Builtin)]
    [InlineData(Simulator.Icarus)]
    public void TheLastAssignmentWinsEvenInASwitchThatIsTakenUpAgain(Simulator simulator)
    {
        var circuit = new Circuit("order");
        var subject = circuit.Input("subject", 1);
        var result = circuit.Expose("result", Shape.Bits(2).Of(0));
        var cases = circuit.Switch(subject).Case(0, () => result.Assign(1));
        circuit.When(subject, () => result.Assign(2));
        cases.Case(1, () => result.Assign(3));
        using var bench = new TestBench(circuit, simulator);
        bench.Set(subject, 1);
        Assert.Equal(3, bench.Read(result));
    }
}
