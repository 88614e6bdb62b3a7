using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>Kinds of fault that other hardware generators have shipped.</summary>
public class KnownFaultTests
{
    [Fact]
    public async Task AKeywordCanNameASignal()
    {
        var circuit = new Circuit("keywords");
        circuit.Expose("output", circuit.Let("dist", !circuit.Let("logic", circuit.Let("keywords", circuit.Input("input", 1)))));
        await Lint.RequireSilenceAsync(Verilog.Emit(circuit));
    }

    [Theory]
    [InlineData("two words")]
    [InlineData("data[0]")]
    [InlineData("a; $finish")]
    public void ANameWithSpacesOrBracketsIsRefused(string name)
    {
        var circuit = new Circuit("names");
        circuit.Expose(name, true);
        Assert.Contains(
            "cannot be a Verilog name",
            Assert.Throws<ElaborationException>(() => Verilog.Emit(circuit)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void APortKeepsItsNameWhenAWireWantsItToo()
    {
        var circuit = new Circuit("names");
        var wire = circuit.Wire("y_o", 1);
        wire.Assign(circuit.Input("a", 1));
        circuit.Expose("y", wire);
        Assert.Contains("assign y_o = y_o_1;", Text(circuit), StringComparison.Ordinal);
    }

    [Fact]
    public void ASmallEditRenumbersNoOtherTemporary()
    {
        static string[] Lines(int outputs)
        {
            var circuit = new Circuit("edit");
            var (a, b) = (circuit.Input("a", 8), circuit.Input("b", 8));
            for (var i = outputs; i > 0; i--)
                circuit.Expose($"y{i}", (a + b + i)[7]);
            return
            [
                .. Text(circuit)
                    .Split('\n')
                    .Where(line => line.Contains("y1", StringComparison.Ordinal) && !line.Contains("unused", StringComparison.Ordinal)),
            ];
        }

        Assert.Contains(Lines(2), line => line.Contains("y1_t0", StringComparison.Ordinal));
        Assert.Equal(Lines(2), Lines(3));
    }

    [Fact]
    public async Task AnotherProcessEmitsTheSameBytes()
    {
        using var folder = new ScratchFolder();
        (await CommandResult.WithPath("", "generate", Repository.Example, "-o", folder.Path)).Succeeded();
        Assert.All(DesignFiles.Of(Systems.Example()), file => Assert.Equal(file.Value, File.ReadAllText(folder[file.Key])));
    }

    [Fact]
    public void WorkGrowsLinearlyWithThePorts()
    {
        // Bytes allocated stand in for time, which a test cannot measure reliably.
        static double Work(int ports)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var (inner, outer) = (new Circuit("inner"), new Circuit("outer"));
            Value sum = false;
            var pairs = Enumerable
                .Range(0, ports)
                .Select(i => inner.Input($"a{i}", 1))
                .Select((input, i) => (input, output: inner.Expose($"y{i}", sum ^= input)))
                .ToList();
            var instance = outer.Instantiate("inner", inner);
            foreach (var (i, (input, output)) in pairs.Index())
            {
                instance[input].Assign(outer.Input($"a{i}", 1));
                outer.Expose($"y{i}", instance[output]);
            }

            Verilog.Emit(outer);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Work(10);
        Assert.InRange(Work(8000) / Work(1000), 6, 10);
    }

    [Fact]
    public void ALargeMemoryIsAFewLines()
    {
        var circuit = new Circuit("deep");
        var memory = circuit.Memory("words", 32, 1 << 20);
        memory.Initialize([1, 2, 3]);
        circuit.Expose("word", memory.Read(circuit.Input("address", 20), ReadDuringWrite.OldData));
        Assert.InRange(Text(circuit).Length, 1, 1500);
    }

    [Fact]
    public void AModuleOfMoreThanAMebibyteIsWhole()
    {
        var circuit = new Circuit("chain");
        var input = circuit.Input("a", 16);
        var output = circuit.Expose(
            "y",
            Enumerable.Range(0, 12_000).Aggregate(input, (value, i) => circuit.Let($"a_rather_long_name_for_stage_{i}", value + 3))
        );
        var text = Text(circuit);
        Assert.True(text.Length > 1 << 20);
        Assert.EndsWith("endmodule\n", text, StringComparison.Ordinal);
        Assert.Equal([36_005], Outputs(circuit, Simulator.Builtin, [(input, 5)], output));
    }

    [Theory]
    [InlineData(Simulator.Builtin)]
    [InlineData(Simulator.Icarus)]
    public void WidthsAndSignsMeanTheSameInVerilog(Simulator simulator)
    {
        var circuit = new Circuit("widths");
        var (a, wide, negative) = (circuit.Input("a", 4), circuit.Input("wide", 40), circuit.Input("negative", Shape.SignedBits(4)));
        Value[] outputs =
        [
            circuit.Expose("sum", (a + a).Resize(8) + 1),
            circuit.Expose("shifted", (a << a.Slice(0, 1)).Resize(8) | 64),
            circuit.Expose("signed_less", negative < 1),
            circuit.Expose("unsigned_less", negative.As(4) < 1),
            circuit.Expose("masked", wide & ~Shape.Bits(40).Of(0xf)),
            circuit.Expose("masked_by_number", wide & ~0xf),
            circuit.Expose("chosen_number", wide ^ Value.Mux(a[0], 5, 200)),
            circuit.Expose("shifted_out", a << (wide ^ 0xff_ffff_ffff ^ (1L << 32))),
        ];
        Assert.Equal(
            [15, 78, 1, 0, 0xff_ffff_fff0, 0xff_ffff_fff0, 0xff_ffff_fffa, 0],
            Outputs(circuit, simulator, [(a, 15), (wide, 0xff_ffff_ffff), (negative, -1)], outputs)
        );
    }

    [Fact]
    public async Task ACountOfOneLeavesNoWireOfZeroWidth()
    {
        foreach (var circuit in new Circuit[] { new WrappingCounter(1), new StreamRoute(8, 1), new Fifo(0, 4), new PacketArbiter(1) })
        {
            Assert.DoesNotContain("[-1:", Text(circuit), StringComparison.Ordinal);
            await Lint.RequireSilenceAsync(Verilog.Emit(circuit));
        }
    }

    [Theory]
    [InlineData(ReadDuringWrite.OldData, 0x1111)]
    [InlineData(ReadDuringWrite.NewData, 0x1122)]
    public async Task AMemoryBecomesBlockRamThatReadsDuringAWriteAsStated(ReadDuringWrite rule, int expected)
    {
        var circuit = new Circuit("ram");
        var (enables, writeAt, readAt, data) = (
            circuit.Input("enables", 2),
            circuit.Input("write_at", 8),
            circuit.Input("read_at", 8),
            circuit.Input("data", 16)
        );
        var memory = circuit.Memory("words", 16, 256, laneWidth: 8);
        memory.Write(enables, writeAt, data);
        circuit.Expose("word", memory.Read(readAt, rule));

        // The same test then runs on the netlist, with Yosys's own models of the cells.
        using var folder = Lint.Write(Verilog.Emit(circuit));
        var script =
            "synth_ice40 -top ram; select -assert-count 1 t:SB_RAM40_4K; rename ram netlist; write_verilog -noattr netlist.v; write_file cells.v +/ice40/cells_sim.v";
        await Tool.Yosys.RunAsync(["-q", "-p", script, "ram.v"], folder.Path, CancellationToken.None);
        var cells = "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n" + await File.ReadAllTextAsync(folder["cells.v"]);
        var netlist = new Circuit("synthesized");
        var instance = netlist.Instantiate("netlist", new Netlist(circuit, cells + await File.ReadAllTextAsync(folder["netlist.v"])));
        foreach (var (inner, outer) in circuit.Ports.Zip(instance.OuterSides))
        {
            if (inner.Kind == SignalKind.Input)
                outer.Assign(netlist.Input(inner.Name, inner.Shape));
            else
                netlist.Expose(inner.Name, outer);
        }

        foreach (
            var (design, simulator) in new[] { (circuit, Simulator.Builtin), (circuit, Simulator.Icarus), (netlist, Simulator.Icarus) }
        )
        {
            var ports = design.Ports.ToDictionary(port => port.Name);
            using var bench = new TestBench(design, simulator);
            foreach (var (lanes, word) in new[] { (3, 0x1111), (1, 0x2222) })
            {
                bench.Set(ports["enables"], lanes);
                bench.Set(ports["data"], word);
                bench.Step();
            }

            Assert.Equal(expected, bench.Read(ports["word"]));
        }
    }

    [Fact]
    public void LogicOfConstantsAloneIsNeverX()
    {
        var circuit = new Circuit("constants");
        var output = circuit.Output("y", 4);
        circuit.Switch(Shape.Bits(2).Of(2)).Case(2, () => circuit.When(true, () => output.Assign(9))).Default(() => output.Assign(1));
        Assert.DoesNotContain("always", Text(circuit), StringComparison.Ordinal);
        Assert.Equal([9], Outputs(circuit, Simulator.Icarus, [], output));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(6)]
    public void AnArbiterIsKnownFromResetAndWrapsAtAnyCount(int ports)
    {
        var arbiter = new PacketArbiter(ports);
        using var bench = new TestBench(arbiter, Simulator.Icarus);
        bench.Set(arbiter.Requests, (1 << ports) - 1);
        bench.Set(arbiter.Moved, true);
        bench.Set(arbiter.Last, true);
        for (var turn = 0; turn < 3 * ports; turn++, bench.Step())
            Assert.Equal(1 << (turn % ports), bench.Read(arbiter.Grant));
    }

    [Theory]
    [InlineData("Store", "cache.hand_over_while_writing_back")]
    [InlineData("Load", "cache.share_while_writing_back")]
    public async Task AnAccessThatRacesADirtyEvictionSeesItsData(string rival, string race)
    {
        // Processor 0 dirties a line and evicts it, while processor 1 goes for it after every possible delay.
        var system = Systems.Example("system.nodes=3 system.memory=3KiB cache.size=32 cache.ways=1");
        var cosimulator = await Cosimulator.BuildAsync(system, new(Simulator.Icarus));
        var raced = 0;
        for (byte delay = 0; delay < 24; delay += 2)
        {
            var (other, line) = (new Access(AccessOp.Load, 32), new Access(AccessOp.Store, 64, 0xabcd, 0xf));
            var script = new Script(
                [new(line, Turn: 0), new(new(AccessOp.Fence, 0), Gap: 12, Turn: 1), new(other)],
                [
                    new(new(AccessOp.Fence, 0), Gap: delay, Turn: 1),
                    new(new(Enum.Parse<AccessOp>(rival), 68, 1, 0xf)),
                    new(line with { Op = AccessOp.Load }),
                ]
            );
            List<FinishedAccess> finished = [];
            var result = (await cosimulator.RunAsync(script, new() { Finished = finished.Add })).Passed();
            Assert.Equal(0xabcdUL, finished.Last(access => access.Processor == 1).Response.Data);
            raced += result.MissedRows.Contains(race) ? 0 : 1;
        }

        Assert.InRange(raced, 1, 11);
    }

    private static string Text(Circuit circuit) => Verilog.Emit(circuit)[^1].Text;

    private static long[] Outputs(Circuit circuit, Simulator simulator, (Value Port, long Value)[] inputs, params Value[] outputs)
    {
        using var bench = new TestBench(circuit, simulator);
        Array.ForEach(inputs, input => bench.Set(input.Port, input.Value));
        return Array.ConvertAll(outputs, output => (long)bench.Read(output));
    }

    private sealed class Netlist : BlackBox
    {
        public Netlist(Circuit original, string verilog)
            : base("netlist", "clk_i", "rst_i")
        {
            foreach (var port in original.Ports)
            {
                _ =
                    port.Kind == SignalKind.Input
                        ? Input(Identifiers.OfPort(port), port.Shape)
                        : Output(Identifiers.OfPort(port), port.Shape);
            }

            AddSource(new("netlist.v", verilog));
        }
    }
}
