namespace HwGen.Toolchain;

internal sealed class Icarus : OutsideSimulator
{
    public override IReadOnlyList<Tool> Tools => [Tool.IcarusCompiler, Tool.IcarusRuntime];

    protected override IEnumerable<string> Arguments(SimulationSources sources) =>
        ["-g2005", "-s", sources.Top, "-o", "simulation.vvp", "-I.", "-Irtl", .. sources.Macros.Select(macro => $"-D{macro}")];

    protected override Task<string> FinishAsync(
        SimulationSources sources,
        string version,
        ScratchFolder work,
        CancellationToken cancellation
    ) => Task.FromResult(work["simulation.vvp"]);

    protected override Executable Command(string product) => new(Tool.IcarusRuntime.Find()!, ["-n", product]);
}
