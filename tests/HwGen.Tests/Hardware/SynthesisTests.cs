using System.Text.RegularExpressions;
using HwGen.Hdl;

namespace HwGen.Tests;

public class SynthesisTests
{
    [Theory]
    [InlineData("")]
    [MemberData(nameof(Systems.Geometries), MemberType = typeof(Systems))]
    public async Task TheVerilogIsLintClean(string settings) => await Lint.RequireSilenceAsync(Emit(settings));

    [Fact]
    public async Task TheLintersDoComplain() =>
        Assert.Contains(
            "UNUSED",
            await Lint.OfAsync([new("idle.v", "module idle (input wire a_i);\nendmodule\n")]),
            StringComparison.Ordinal
        );

    [Fact]
    public void TheVerilogCarriesNoWaiver() =>
        Assert.DoesNotContain(Emit(""), file => file.Text.Contains("verilator", StringComparison.OrdinalIgnoreCase));

    [Theory]
    [InlineData("")]
    [InlineData("system.nodes=3 network.topology=ring")]
    public async Task YosysFindsNoLatchAndInfersRam(string settings)
    {
        var memories = await YosysAsync(
            settings,
            "hierarchy -top ccnuma; proc; check -assert; select -assert-none t:$*latch* t:$sr; opt_clean; memory_collect; tee -o out select -list t:$mem*"
        );
        string[] expected =
        [
            "cache_tags/way0",
            "cache_tags/way1",
            "cache_tags/recency",
            "cache_data/lines",
            "directory/entries",
            "home_data/lines",
        ];
        Assert.All(expected, memory => Assert.Contains($"ccnuma_{memory}\n", memories, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("synth_ice40 -noflatten -run :map_ffram", "SB_RAM40_4K")]
    [InlineData("synth_ecp5 -noflatten -run :map_ffram", "*DP*16KD")]
    [InlineData("synth_xilinx -run :map_ffram", "RAMB*")]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task AtRealisticSizesTagsDirectoryAndDataAreBlockRam(string synthesis, string blockRam)
    {
        var cells = await YosysAsync(
            "system.nodes=2 cache.size=32KiB system.memory=256KiB",
            $"{synthesis} -top ccnuma; tee -o out select -list t:{blockRam}"
        );
        string[] expected = ["cache_tags/way0", "cache_tags/way1", "cache_data/lines", "directory/entries", "home_data/lines"];
        Assert.All(expected, memory => Assert.Matches($"ccnuma_{Regex.Escape(memory)}\\.", cells));
    }

    [Fact]
    [Trait(Repository.Duration, Repository.Slow)]
    public async Task TheExampleSynthesizesToTheEnd() =>
        Assert.Contains(
            "SB_LUT4",
            await YosysAsync("", "synth_ice40 -top ccnuma; check -assert; select -assert-none t:$*; tee -o out stat"),
            StringComparison.Ordinal
        );

    private static List<VerilogFile> Emit(string settings) => Examples.Emit($"ccnuma {settings}");

    private static Task<string> YosysAsync(string settings, string script) => Synthesis.RunAsync($"ccnuma {settings}", script);
}
