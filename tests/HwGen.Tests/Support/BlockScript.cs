using HwGen.Model;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>
/// Directed traffic for a block. The script sets inputs, yields for a clock, and then finds that clock's outputs on the model's
/// pins. The Verilog runs beside it and must show the same in every clock, so what the script measures holds of the RTL.
/// </summary>
internal sealed class BlockScript : BlockTraffic
{
    private readonly IEnumerator<Tick> _script;

    private BlockScript(BlockModel model, Func<BlockModel, IEnumerable<Tick>> script)
        : base(model, 0, new(0), null) => _script = script(model).GetEnumerator();

    public static async Task RunAsync(string design, Simulator simulator, Func<BlockModel, IEnumerable<Tick>> script)
    {
        var block = Examples.Block(design);
        var rehearsal = BlockModel.Create(block);
        foreach (var _ in script(rehearsal))
            rehearsal.Step();
        var hardware = await BlockCosimulator.BuildAsync(block, new(simulator));
        Assert.Equal(
            rehearsal.Clock,
            (await hardware.RunAsync(new BlockScript(BlockModel.Create(block), script), rehearsal.Clock)).Passed().Cycles
        );
    }

    /// <summary>Runs the traffic of the design's [traffic] section.</summary>
    public static async Task<RunResult> SteadyAsync(string design, Simulator simulator, long clocks)
    {
        var block = Examples.Block(design);
        return (await (await BlockCosimulator.BuildAsync(block, new(simulator))).RunAsync(Create(block, "steady", 1), clocks)).Passed();
    }

    public override void Finish() => _script.Dispose();

    protected override void Drive() => _script.MoveNext();

    protected override void Watch() { }
}

internal readonly record struct Tick;
