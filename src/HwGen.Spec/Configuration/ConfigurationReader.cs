using System.Text.RegularExpressions;

namespace HwGen.Spec;

/// <summary>Reads a system from a TOML file. docs/configuration.md lists the keys.</summary>
internal static partial class ConfigurationReader
{
    private const int LongestName = 64;

    /// <param name="path">The file.</param>
    /// <param name="overrides">Settings of the form <c>section.key=value</c> that replace the file's.</param>
    /// <param name="protocols">Those that the file may name.</param>
    /// <param name="isReserved">Tells the words that cannot name a design.</param>
    public static SystemDescription Read(
        string path,
        IEnumerable<string> overrides,
        IReadOnlyList<Protocol> protocols,
        Func<string, bool> isReserved
    )
    {
        var settings = new Settings(path, TextInput.ReadAll(path), overrides);
        var protocolNames = protocols.Select(protocol => protocol.Name).ToList();
        var defaults = new SystemDescription(
            settings.Text("name") ?? NameFromPath(path),
            protocols[settings.Choice("system.protocol", protocolNames)]
        );
        var system = defaults with
        {
            Nodes = settings.Integer("system.nodes", defaults.Nodes),
            LineBytes = settings.Size("system.line_bytes", defaults.LineBytes),
            WordBits = settings.Integer("system.word_bits", defaults.WordBits),
            MemoryBytes = settings.Size("system.memory", defaults.MemoryBytes),
            CacheBytes = settings.Size("cache.size", defaults.CacheBytes),
            CacheWays = settings.Integer("cache.ways", defaults.CacheWays),
            Transactions = settings.Integer("directory.transactions", defaults.Transactions),
            Topology = (Topology)
                settings.Choice("network.topology", [.. Enum.GetNames<Topology>().Select(name => name.ToLowerInvariant())]),
            FlitBits = settings.Text("network.flit_bits") is null ? null : settings.Integer("network.flit_bits", defaults.WordBits),
            Jitter = settings.Integer("network.jitter", defaults.Jitter),
            JitterSeed = settings.Integer("network.jitter_seed", defaults.JitterSeed),
            Reorder = settings.Text("network.reorder") is null ? null : settings.Choice("network.reorder", "true", "false") == 0,
            Timing = ReadTiming(settings, defaults.Timing),
        };

        // Keys with one possible value; a file may still state them.
        settings.Choice("system.processors_per_node", "1");
        settings.Choice("cache.replacement", "lru");
        settings.Choice("directory.format", "full-map");
        settings.Choice("engine.kind", "hardwired");
        settings.Choice("ports.processor", "native");
        settings.Choice("ports.memory", "on-chip");
        settings.RefuseUnknown();

        if (settings.Text("system.protocol") is null)
        {
            throw settings.Error(
                $"no protocol is given. Add protocol = \"{protocolNames[0]}\" under [system]; 'hwgen list' shows the choices."
            );
        }

        if (Geometry.FirstProblem(system) is var (keys, message))
            throw settings.Error(message, keys);

        // A hyphen is natural in a name, and unambiguous.
        var name = system.Name.Replace('-', '_');
        return NameProblem(name, isReserved) is { } problem
            ? throw settings.Error($"{problem}. Put a line such as name = \"my_system\" at the top of the file.", "name")
            : system with
            {
                Name = name,
            };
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

    private static Timing ReadTiming(Settings settings, Timing defaults)
    {
        const int Slowest = 10_000;
        return new()
        {
            Hit = settings.Integer("timing.hit", defaults.Hit, 1, Slowest),
            Controller = settings.Integer("timing.controller", defaults.Controller, 1, Slowest),
            Memory = settings.Integer("timing.memory", defaults.Memory, 0, Slowest),
            Hop = settings.Integer("timing.hop", defaults.Hop, 0, Slowest),
        };
    }

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotAlphanumeric();

    [GeneratedRegex(@"^[A-Za-z](_?[A-Za-z0-9])*\z")]
    private static partial Regex DesignName();
}
