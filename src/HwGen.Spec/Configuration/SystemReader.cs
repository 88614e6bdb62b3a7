namespace HwGen.Spec;

/// <summary>Reads the sections that describe a system.</summary>
internal static class SystemReader
{
    public static SystemDescription Read(Settings settings, string name, IReadOnlyList<Protocol> protocols)
    {
        var protocolNames = protocols.Select(protocol => protocol.Name).ToList();
        var defaults = new SystemDescription(name, protocols[settings.Choice("system.protocol", protocolNames)]);
        var system = defaults with
        {
            Nodes = settings.Integer("system.nodes", defaults.Nodes),
            LineBytes = settings.Size("system.line_bytes", defaults.LineBytes),
            WordBits = settings.Integer("system.word_bits", defaults.WordBits),
            MemoryBytes = settings.Size("system.memory", defaults.MemoryBytes),
            CacheBytes = settings.Size("cache.size", defaults.CacheBytes),
            CacheWays = settings.Integer("cache.ways", defaults.CacheWays),
            Transactions = settings.Integer("directory.transactions", defaults.Transactions),
            Topology = (Topology)settings.Choice("network.topology", [.. Enum.GetNames<Topology>().Select(Section.Spell)]),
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
            throw settings.Error($"no protocol is given. Add protocol = \"{protocolNames[0]}\" under [system]; 'hwgen list' shows the choices.");
        return Geometry.FirstProblem(system) is var (keys, message) ? throw settings.Error(message, keys) : system;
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
}
