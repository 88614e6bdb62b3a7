using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Tests;

/// <summary>Designs as text: the name of an example, then any settings, as in "dash system.nodes=3".</summary>
internal static class Examples
{
    public static SystemDescription System(string design) => ((SystemDescription)Read(design)).Validated();

    public static BlockDescription Block(string design) => (BlockDescription)Read(design);

    /// <summary>The same for the command line.</summary>
    public static string[] Arguments(string design) => [PathOf(design), .. CommandResult.Set(string.Join(' ', design.Split(' ')[1..]))];

    public static List<VerilogFile> Emit(string design) =>
        [.. DesignFiles.Of(Read(design)).Where(file => IsOfDesign(file.Key)).Select(file => new VerilogFile(file.Key, file.Value))];

    /// <summary>It is Verilog of the design itself, and not of its test or its board.</summary>
    public static bool IsOfDesign(string file) =>
        file.EndsWith(".v", StringComparison.Ordinal) && !file.Contains('/', StringComparison.Ordinal);

    public static IDesign Read(string design) =>
        ConfigurationReader.Read(
            PathOf(design),
            design.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..],
            Protocols.BuiltIn(),
            Identifiers.IsReserved
        );

    /// <summary>Generates the design, and replaces a pattern in one of its modules.</summary>
    public static async Task PlantAsync(string design, string folder, string module, string pattern, string replacement)
    {
        (await CommandResult.Of(["generate", .. Arguments(design), "-o", folder])).Succeeded();
        var path = Path.Combine(folder, $"{module}.v");
        var text = await File.ReadAllTextAsync(path);
        Assert.Matches(pattern, text);
        await File.WriteAllTextAsync(path, global::System.Text.RegularExpressions.Regex.Replace(text, pattern, replacement));
    }

    private static string PathOf(string design) => Repository.PathOf($"examples/{design.Split(' ')[0]}.toml");
}
