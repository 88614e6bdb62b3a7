using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

internal static class Synthesis
{
    /// <summary>Runs a Yosys script that writes a file named out, and returns that.</summary>
    public static async Task<string> RunAsync(string design, string script)
    {
        var files = Examples.Emit(design);
        using var folder = Lint.Write(files);
        await Tool.Yosys.RunAsync(["-q", "-p", script, .. files.Select(file => file.Name)], folder.Path, CancellationToken.None);
        return await File.ReadAllTextAsync(folder["out"]);
    }

    public static async Task<Area> AreaAsync(string design) =>
        (await Synthesizer.RunAsync(Examples.Read(design), new(FpgaFamily.Xilinx) { ByModule = false })).Area;

    /// <summary>The design maps to iCE40 cells and three-state pads, with no latch, loop or doubly driven wire.</summary>
    public static async Task RequireSoundAsync(string design)
    {
        var top = Examples.Read(design).Name;
        var script =
            $"hierarchy -top {top}; proc; select -assert-none t:$*latch* t:$sr; synth_ice40 -noflatten -top {top}; "
            + "check -assert; select -assert-none t:$* t:$_TBUF_ %d t:$paramod* %d; tee -o out stat";
        Assert.Contains("SB_LUT4", await RunAsync(design, script), StringComparison.Ordinal);
    }
}
