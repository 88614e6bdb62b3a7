using HwGen.Hdl;
using HwGen.Toolchain;

namespace HwGen.Tests;

internal static class Lint
{
    public static async Task RequireSilenceAsync(IReadOnlyList<VerilogFile> files)
    {
        var said = await OfAsync(files);
        Assert.True(said.Length == 0, said);
    }

    /// <summary>All that Verilator and Icarus say about a design with every warning on, with and without its observation ports.</summary>
    public static async Task<string> OfAsync(IReadOnlyList<VerilogFile> files)
    {
        using var folder = Write(files);
        var names = files.Select(file => file.Name).ToList();
        var hasObservation = files.Any(file => file.Text.Contains(Verilog.ObservationMacro, StringComparison.Ordinal));
        var said = "";
        foreach (
            var macros in hasObservation
                ?
                [
                    [],
                    [$"-D{Verilog.ObservationMacro}"],
                ]
                : new string[][] { [] }
        )
        {
            said += await SayAsync(Tool.Verilator, ["--lint-only", "-Wall", "--quiet-exit", .. macros, .. names], folder);
            said += await SayAsync(Tool.IcarusCompiler, ["-g2005", "-Wall", "-tnull", .. macros, .. names], folder);
        }

        return said;
    }

    public static ScratchFolder Write(IEnumerable<VerilogFile> files)
    {
        var folder = new ScratchFolder();
        foreach (var file in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[file.Name])!);
            File.WriteAllText(folder[file.Name], file.Text);
        }

        return folder;
    }

    private static async Task<string> SayAsync(Tool tool, string[] arguments, ScratchFolder folder)
    {
        var (status, output) = await tool.TryRunAsync(arguments, folder.Path, CancellationToken.None);

        // Newer Verilators end even a clean run with a report in lines that start with "- ".
        return string.Join('\n', output.Split('\n').Where(line => !line.StartsWith("- ", StringComparison.Ordinal)))
            + (status == 0 ? "" : $"{tool.Name} exited with {status}");
    }
}
