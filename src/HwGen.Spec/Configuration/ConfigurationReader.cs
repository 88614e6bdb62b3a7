using System.Text.RegularExpressions;

namespace HwGen.Spec;

/// <summary>Reads a system or a block from a TOML file. docs/configuration.md lists the keys.</summary>
internal static partial class ConfigurationReader
{
    public const string RacKind = "rac";

    private const int LongestName = 64;
    private const int LongestFile = 1 << 18;

    /// <param name="path">The file.</param>
    /// <param name="overrides">Settings of the form <c>section.key=value</c> that replace the file's.</param>
    /// <param name="protocols">Those that the file may name.</param>
    /// <param name="isReserved">Tells the words that cannot name a design.</param>
    public static IDesign Read(string path, IEnumerable<string> overrides, IReadOnlyList<Protocol> protocols, Func<string, bool> isReserved)
    {
        var settings = new Settings(path, TextInput.ReadAll(path, LongestFile), overrides);

        // This block is a part of a system, whose sections give it its sizes.
        var isRac = settings.Has("block") && RacKind.Equals(settings.Text("block.kind")?.Trim(), StringComparison.OrdinalIgnoreCase);
        var isBlock = settings.Has("block") && !isRac;
        if (isBlock && settings.Has("system"))
        {
            throw settings.Error(
                "a configuration describes a [system] or a [block], but this has both. Remove one.",
                "block.kind",
                "system.protocol"
            );
        }

        // A hyphen is natural in a name, and unambiguous.
        var name = (settings.Text("name") ?? NameFromPath(path)).Replace('-', '_');
        IDesign design = isBlock ? ReadBlock(settings, name) : SystemReader.Read(settings, name, protocols, isRac);
        return NameProblem(name, isReserved) is { } problem
            ? throw settings.Error($"{problem}. Put a line such as name = \"my_system\" at the top of the file.", "name")
            : design;
    }

    public static string? NameProblem(string name, Func<string, bool> isReserved)
    {
        var cause =
            isReserved(name) ? "it is a reserved word in Verilog or SystemVerilog"
            : !DesignName().IsMatch(name) || name.Length > LongestName
                ? $"it must be a letter, then letters, digits or single '_', {LongestName} at most"
            : null;
        return cause is null ? null : $"{InputException.Quote(name)} cannot name the top module: {cause}";
    }

    /// <summary>A file's name made fit for a module.</summary>
    public static string NameFromPath(string path)
    {
        var name = NotAlphanumeric().Replace(Path.GetFileNameWithoutExtension(path), "_").Trim('_');
        return name.Length > 0 && char.IsAsciiLetter(name[0]) ? name : $"system_{name}".TrimEnd('_');
    }

    private static BlockDescription ReadBlock(Settings settings, string name)
    {
        var kinds = BlockDescription.Kinds.Select(kind => kind.Block.Kind).Append(RacKind).ToList();
        if (settings.Text("block.kind") is null)
            throw settings.Error($"no kind of block is given. Add kind = \"{kinds[0]}\" under [block]; 'hwgen list' shows the choices.");
        var standard = BlockDescription.Kinds[settings.Choice("block.kind", kinds)].Block;
        var block = Section.Read(
            settings,
            "block",
            standard with
            {
                Name = name,
                Traffic = Section.Read(settings, "traffic", new SteadyTraffic()),
            }
        );
        settings.RefuseUnknown();
        return
            (block.FirstProblem ?? Section.FirstProblem("traffic", block.Traffic) ?? TrafficProblem(settings, block)) is var (keys, message)
            ? throw settings.Error(message, keys)
            : block;
    }

    /// <summary>A default is cut to what the block can carry, but a value that was given is not.</summary>
    private static (string[] Keys, string Message)? TrafficProblem(Settings settings, BlockDescription block)
    {
        var (traffic, hipi) = (block.Traffic, block as HipiBusDescription);
        (string Key, int? Value, int? Most)[] limits =
        [
            ("traffic.length", traffic.Length, hipi?.MaxBeats ?? (block as ILinkBusDescription)?.MaxBeats ?? int.MaxValue),
            ("traffic.read_length", traffic.ReadLength, hipi?.MaxBeats),
            ("traffic.writers", traffic.Writers, hipi?.Requesters),
        ];
        return Array.Find(limits, limit => settings.Text(limit.Key) is not null && !(limit.Value <= limit.Most)) switch
        {
            (null, _, _) => null,
            (var key, _, null) => ([key], $"only a hipi-bus has a use for {key}. Remove it."),
            var (key, value, most) => ([key], $"{key} cannot be {value} on this bus. Use at most {most}."),
        };
    }

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotAlphanumeric();

    [GeneratedRegex(@"^[A-Za-z](_?[A-Za-z0-9])*\z")]
    private static partial Regex DesignName();
}
