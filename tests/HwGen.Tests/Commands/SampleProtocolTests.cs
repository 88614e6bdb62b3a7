using System.Globalization;
using System.Text.RegularExpressions;
using HwGen.Hdl;
using HwGen.Toolchain;

namespace HwGen.Tests;

/// <summary>The tutorial's protocol, run as its own program, which sees only the public API.</summary>
public sealed class SampleProtocolTests : IDisposable
{
    private static readonly string Configuration = Repository.PathOf("examples/MigratoryMsi/migratory-msi.toml");

    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task ItIsGeneratedAndCosimulatedFromCSharpAndSavesCycles()
    {
        var output = (await RunAsync()).Succeeded().Output;

        Assert.Contains("Rows not reached: 0.", output, StringComparison.Ordinal);
        var cycles = Regex
            .Match(output, @"takes (\d+) cycles, and (\d+)")
            .Groups.Values.Skip(1)
            .Select(group => int.Parse(group.Value, CultureInfo.InvariantCulture))
            .ToList();
        Assert.True(cycles[0] < 0.8 * cycles[1], output);
        await Lint.RequireSilenceAsync([
            .. Directory
                .GetFiles(_folder["rtl-out/migratory_msi"], "*.v")
                .Select(path => new VerilogFile(Path.GetFileName(path), File.ReadAllText(path))),
        ]);
    }

    [Theory]
    [InlineData("icarus", "1000")]
    [InlineData("verilator", "100000")]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task ItsVerilogRunsThroughTheCommandLine(string simulator, string accesses) =>
        Assert.Equal(
            accesses,
            (await RunAsync("cosim", Configuration, "--sim", simulator, "--ops", accesses, "--json"))
                .Succeeded()
                .Json.GetProperty("accesses")
                .ToString()
        );

    [Fact]
    public async Task ItIsProvedAndPassesALitmusTest()
    {
        Assert.Contains("Every row can fire.", (await RunAsync("check", Configuration)).Succeeded().Output, StringComparison.Ordinal);
        Assert.Contains(
            "3 of 3 allowed",
            (await RunAsync("litmus", Configuration, Repository.PathOf("examples/litmus"), "--sim", "builtin")).Succeeded().Output,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("microcoded")]
    [InlineData("magic")]
    public async Task ItRunsOnAnEngineAndGivesWayToAnotherProtocol(string kind) =>
        (
            await RunAsync("cosim", Configuration, "--set", $"engine.kind={kind}", "--then", "dash", "--sim", "builtin", "--ops", "4000")
        ).Succeeded();

    [SkippableTheory]
    [InlineData("hardwired")]
    [InlineData("microcoded")]
    [InlineData("magic")]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task OnEveryEngineItPassesAMillionAccessesAndTheLitmusTests(string kind)
    {
        string[] design = [Configuration, "--set", $"engine.kind={kind}", "--sim", "verilator", "--json"];
        var run = (await RunAsync(["cosim", .. design, "--ops", "1M"])).Succeeded().Json;
        Assert.Equal(
            (1_000_000, 0),
            (run.GetProperty("accesses").GetInt32(), run.GetProperty("coverage").GetProperty("missed").GetArrayLength())
        );
        Assert.Equal(
            154,
            (await RunAsync(["litmus", .. design, Repository.PublicData("litmus-x86")]))
                .Succeeded()
                .Json.GetProperty("tests")
                .GetArrayLength()
        );
    }

    public void Dispose() => _folder.Dispose();

    private Task<CommandResult> RunAsync(params string[] arguments) => CommandResult.In(_folder.Path, arguments, "MigratoryMsi");
}
