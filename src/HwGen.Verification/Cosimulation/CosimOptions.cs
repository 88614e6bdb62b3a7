using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Toolchain;

namespace HwGen.Verification;

internal sealed record CosimOptions(Simulator Simulator)
{
    /// <summary>A generated folder to run instead of freshly emitted Verilog.</summary>
    public string? RtlFolder { get; init; }
    public Waves? Waves { get; init; }

    /// <summary>Gets progress, and whatever the simulation prints.</summary>
    public Action<string> Log { get; init; } = _ => { };

    /// <summary>Compiles a bench.</summary>
    /// <param name="bench">The bench.</param>
    /// <param name="design">What it holds.</param>
    /// <param name="emit">Gives that design's Verilog.</param>
    /// <param name="between">Any modules between the bench and the design.</param>
    /// <param name="cancellation">Stops the build.</param>
    public async Task<IBenchSimulation> BuildAsync(
        Bench bench,
        IDesign design,
        Func<IEnumerable<VerilogFile>> emit,
        IEnumerable<SourceFile> between,
        CancellationToken cancellation
    )
    {
        if (Simulator.Outside() is not { } outside)
        {
            return RtlFolder is null
                ? new BuiltinSimulation(bench, Waves is not null)
                : throw new InputException(
                    "--rtl needs a simulator that reads Verilog, which the built-in one does not. Use --sim verilator or --sim icarus."
                );
        }

        var files = RtlFolder is null
            ? emit().Select(file => new SourceFile(file.Name, file.Text))
            : Verification.RtlFolder.Read(RtlFolder, design);
        try
        {
            return await OutsideSimulation.BuildAsync(bench, outside, [.. between, .. files], this, cancellation);
        }
        catch (ToolException error) when (RtlFolder is not null && error.VerilogErrors is { } errors)
        {
            throw Verification.RtlFolder.Refusal(RtlFolder, Simulator.Name(), errors);
        }
    }
}
