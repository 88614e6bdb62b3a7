using System.Globalization;
using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>Area may not grow by more than 5% unless the table in docs/fpga.md is made again.</summary>
public class AreaTests(ITestOutputHelper figures)
{
    private const string Large = "ccnuma cache.size=32KiB cache.ways=4 system.line_bytes=64 system.memory=512KiB";

    private static readonly string[] Page = File.ReadAllLines(Repository.PathOf("docs/fpga.md"));

    private static readonly Dictionary<string, Area> Recorded = Page.SkipWhile(line =>
            !line.StartsWith("| Example | LUTs |", StringComparison.Ordinal)
        )
        .Skip(2)
        .TakeWhile(line => line.StartsWith('|'))
        .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
        .ToDictionary(cells => cells[1].Trim('`'), cells => new Area(Number(cells[2]), Number(cells[3]), Number(cells[4])));

    public static TheoryData<string> All => [.. Recorded.Keys];

    [SkippableFact]
    [Trait(Repository.Duration, Repository.Long)]
    public Task TheSystemForTheBoardHasNotGrown() => AnExampleHasNotGrown("hx8k");

    [SkippableTheory]
    [MemberData(nameof(All))]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task AnExampleHasNotGrown(string example) => Assert.Null(await GrowthAsync(example));

    [SkippableFact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task GrowthIsNoticed() =>
        Assert.Contains(
            "scripts/benchmark fpga round-robin-arbiter",
            await GrowthAsync("round-robin-arbiter block.ports=12"),
            StringComparison.Ordinal
        );

    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task FourLargeCachesTakeAtMostFourteenThousandLuts()
    {
        var area = await Synthesis.AreaAsync(Large);
        figures.WriteLine($"{area}");
        Assert.InRange(area.Luts, 1, 14_000);
    }

    /// <summary>The aim is 30%, and is not met: docs/measurements.md has the cause. This guards what is reached.</summary>
    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task ANodeOfAMeshGrowsByAboutAThirdFromFourToSixteen()
    {
        async Task<double> PerNodeAsync(int nodes) =>
            (await Synthesis.AreaAsync($"{Large} network.topology=mesh directory.format=coarse-vector system.nodes={nodes}")).Luts
            / (double)nodes;
        var luts = await Task.WhenAll(PerNodeAsync(4), PerNodeAsync(16));
        figures.WriteLine($"{luts[0]:F0} and {luts[1]:F0} LUTs per node");
        Assert.InRange(luts[1] / luts[0], 1, 1.35);
    }

    private static int Number(string text) => int.Parse(text, NumberStyles.AllowThousands, CultureInfo.InvariantCulture);

    private static async Task<string?> GrowthAsync(string design)
    {
        var version = string.Join(' ', (await Tool.Yosys.VersionAsync(default)).Split(' ')[..2]);
        Skip.IfNot(Page.Any(line => line.Contains($"{version} ", StringComparison.Ordinal)), $"The table was not made with {version}.");
        var (before, now) = (
            Recorded[design.Split(' ')[0]],
            await Synthesizer.AreaOfModulesAsync(Examples.Read(design), FpgaFamily.Xilinx)
        );
        return now.Luts > 1.05 * before.Luts || now.FlipFlops > 1.05 * before.FlipFlops || now.Brams > 1.05 * before.Brams
            ? $"It took {before}, and now takes {now}. If that is meant, run: scripts/benchmark fpga {design}"
            : null;
    }
}
