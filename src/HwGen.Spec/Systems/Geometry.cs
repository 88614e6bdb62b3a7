using System.Numerics;

namespace HwGen.Spec;

/// <summary>The rules that the sizes of a system must meet.</summary>
internal static class Geometry
{
    public const int LargestMemory = 256 << 20;

    /// <summary>The first rule that is broken: the configuration keys involved, likeliest culprit first, and the cause with its fix.</summary>
    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system) =>
        FirstSizeProblem(system)
        ?? MemoryProblem(system)
        ?? InterleaveProblem(system)
        ?? CacheProblems(system)
        ?? NetworkProblem(system)
        ?? Compatibility.FirstProblem(system);

    /// <summary>Twice the caches of a node, rounded down to a power of two, in sets of 4 ways, but no more than memory.</summary>
    public static int DefaultRacBytes(SystemDescription system) =>
        Math.Max(
            4 * system.LineBytes,
            1
                << BitOperations.Log2(
                    (ulong)Math.Clamp(2L * system.ProcessorsPerNode * system.CacheBytes, 1, Math.Max(system.MemoryBytes, 1))
                )
        );

    /// <summary>The least that keeps the memory pressure at a half or below, or leaves room for the recovery copies.</summary>
    public static int DefaultAttractionBytes(SystemDescription system)
    {
        var (ways, setOfAll) = (system.Coma.Ways, system.Nodes * system.Coma.Ways);
        var perSet = system.Protocol.Checkpoints ? 2 * FaultCompatibility.MostLinesPerSet(system) : setOfAll;
        var sets = BitOperations.RoundUpToPowerOf2((uint)Math.Max(((2 * system.Lines) + perSet - 1) / perSet, 1));
        return (int)Math.Min(sets * ways * system.LineBytes, int.MaxValue);
    }

    /// <summary>The first problem of the sizes that each stand alone, which must be right before a table can be fitted.</summary>
    public static (string[] Keys, string Message)? FirstSizeProblem(SystemDescription system)
    {
        if (system.ProcessorsPerNode is < 1 or > 8)
            return (["system.processors_per_node"], $"a node cannot have {system.ProcessorsPerNode} processors. Use 1 to 8.");
        if (system.Nodes is < 1 or > 256)
            return (["system.nodes"], $"{system.Nodes} nodes cannot be built. Use 1 to 256.");
        if (system is { Protocol.HasNetwork: false, Processors: > 256 })
        {
            return (
                ["system.nodes", "system.processors_per_node"],
                $"one bus cannot have {system.Nodes} times {system.ProcessorsPerNode} processors. Use at most 256 in all."
            );
        }

        if (system.WordBits is not (32 or 64))
            return (["system.word_bits"], $"a word cannot have {system.WordBits} bits. Use 32 or 64.");
        if (system.LineBytes is < 8 or > 256 || !BitOperations.IsPow2(system.LineBytes))
            return (["system.line_bytes"], $"a line cannot have {system.LineBytes} bytes. Use 8, 16, 32, 64, 128 or 256.");
        if (system.DataBits < system.WordBits || system.DataBits > system.LineBytes * 8 || !BitOperations.IsPow2(system.DataBits))
        {
            return (
                ["network.flit_bits", "bus.data_bits", "system.word_bits", "system.line_bytes"],
                $"a flit cannot have {system.DataBits} bits. Use a power of two from a word ({system.WordBits}) to a line ({system.LineBytes * 8})."
            );
        }

        if (system.CacheWays is < 1 or > 16)
            return (["cache.ways"], $"a cache cannot have {system.CacheWays} ways. Use 1 to 16.");
        if (system.Transactions is < 1 or > 64)
            return (["directory.transactions"], $"a home cannot have {system.Transactions} open transactions. Use 1 to 64.");

        (string Name, object? Record)[] sections =
        [
            ("system", system.Choices),
            ("rac", system.Rac),
            ("coma", system.Coma),
            ("migration", system.Migration),
            ("token", system.Token),
            ("faults", system.Faults),
            ("rcr", system.Replicas),
            ("recovery", system.Recovery),
            ("bus", system.Bus),
            ("directory", system.Directory),
            ("network", system.Routers),
            ("network", system.Delays),
            ("engine", system.Engine),
            ("ports", system.Front),
            ("ports", system.Ports),
            ("bench", system.Bench),
            ("board", system.Board),
            ("timing", system.Timing),
        ];
        return sections
                .Select(section => section.Record is null ? null : Section.FirstProblem(section.Name, section.Record))
                .FirstOrDefault(problem => problem is not null)
            ?? ComaCompatibility.SizeProblem(system);
    }

    private static (string[], string)? NetworkProblem(SystemDescription system)
    {
        if (system.Jitter is < 0 or > 255 || system.JitterSeed < 0)
        {
            return (
                ["network.jitter"],
                $"messages cannot be delayed by {system.Jitter} cycles with the seed {system.JitterSeed}. Use 0 to 255 cycles, and a seed from 0 up."
            );
        }

        if (system.Reorder == true && system.Protocol.Ordering != Ordering.None)
        {
            return (
                ["network.reorder"],
                $"this network lets messages overtake, but protocol {system.Protocol.Name} needs those from one sender in order. Remove network.reorder, or set it to false."
            );
        }

        return system is { Reorder: true, Jitter: 0 }
            ? (["network.reorder"], "only a delayed message can be overtaken. Set network.jitter too, such as to 15.")
            : null;
    }

    private static (string[], string)? MemoryProblem(SystemDescription system)
    {
        var (size, least) = (Sizes.Format(system.MemoryBytes), system.Homes * system.LineBytes);
        if (system.MemoryBytes > LargestMemory)
        {
            return (
                ["system.memory"],
                $"{size} is too much memory, since every line has an entry on the chip. Use at most {Sizes.Format(LargestMemory)}."
            );
        }

        if (system.MemoryBytes < least)
        {
            return (
                ["system.memory", "system.nodes", "system.line_bytes"],
                $"{size} of memory does not give each of {system.Homes} {(system.Protocol.HasNetwork ? "nodes" : "modules")} a line. Use at least {Sizes.Format(least)}."
            );
        }

        if (system.MemoryBytes % system.LineBytes != 0)
        {
            return (
                ["system.memory", "system.line_bytes"],
                $"{size} of memory is not a whole number of {system.LineBytes}-byte lines. Use {Sizes.Format((system.Lines + 1) * system.LineBytes)}."
            );
        }

        return null;
    }

    private static (string[], string)? InterleaveProblem(SystemDescription system)
    {
        var bytes = system.Choices.Interleave ?? (system.LinesPerRun * system.LineBytes);
        if (bytes < system.LineBytes || !BitOperations.IsPow2(bytes))
            return (["system.interleave"], $"the homes cannot take turns every {Sizes.Format(bytes)}. Use a power of two from a line up.");
        var least = (long)system.Homes * bytes;
        return system.MemoryBytes < least
                ? (
                    ["system.memory", "system.interleave", "coma.page", "system.nodes"],
                    $"{Sizes.Format(system.MemoryBytes)} of memory does not give each of {system.Homes} homes {Sizes.Format(bytes)}. Use at least {Sizes.Format(least)}."
                )
            : system.Pages is not null && system.MemoryBytes < system.Coma.Page
                ? (["system.memory", "coma.page"], $"{Sizes.Format(system.MemoryBytes)} of memory is less than a page. Lower coma.page.")
            : null;
    }

    private static (string[], string)? CacheProblems(SystemDescription system) =>
        system
            .Protocol.Controllers.Where(table => table.HasWays && !system.Protocol.IsReplicated)
            .Select(table => CacheProblem(system, system.ShapeOf(table)))
            .FirstOrDefault(problem => problem is not null)
        ?? FirstLevelProblem(system);

    private static (string[], string)? CacheProblem(SystemDescription system, CacheShape cache)
    {
        var (size, setBytes, section) = (Sizes.Format(cache.Bytes), cache.Ways * cache.LineBytes, cache.Section);
        if (cache.Bytes % setBytes != 0 || !BitOperations.IsPow2(cache.Sets))
        {
            var below = (long)setBytes << BitOperations.Log2((uint)Math.Max(cache.Sets, 1));
            return (
                [$"{section}.size", $"{section}.ways", "system.line_bytes"],
                $"a cache of {size} with {cache.Ways} ways of {cache.LineBytes}-byte lines does not have a power-of-two number of sets. "
                    + $"Set {section}.size to {Sizes.Format(below)} or {Sizes.Format(below * 2)}."
            );
        }

        var isAttracting = section == "coma";
        if (isAttracting && cache.Sets > BitOperations.RoundUpToPowerOf2((uint)system.Lines))
        {
            return (
                ["coma.size", "system.memory"],
                $"an attraction memory of {size} has more sets than memory has lines. Shrink coma.size or raise system.memory."
            );
        }

        if (!isAttracting && cache.Bytes > system.MemoryBytes)
        {
            return (
                [$"{section}.size", "system.memory"],
                $"a {(section == "rac" ? "remote access cache" : "cache")} of {size} is larger than all of memory ({Sizes.Format(system.MemoryBytes)}). Shrink {section}.size or raise system.memory."
            );
        }

        return cache.Replacement == Replacement.Plru && !BitOperations.IsPow2(cache.Ways)
            ? (
                [$"{section}.replacement", $"{section}.ways"],
                $"plru is a binary tree, which cannot have {cache.Ways} leaves. Use 1, 2, 4, 8 or 16 ways, or another policy."
            )
            : null;
    }

    private static (string[], string)? FirstLevelProblem(SystemDescription system)
    {
        var (bytes, most) = (system.Front.FirstLevel, Math.Min(system.CacheBytes, 1024 * system.WordBytes));
        if (system.Front.Primitives && (bytes > 0 || system.IsRacAlone))
        {
            return (
                ["ports.primitives", "ports.first_level"],
                "a range unit needs the coherent cache right behind its processor's port. Remove ports.primitives, or ports.first_level."
            );
        }

        if (bytes == 0)
        {
            return system.Front.SecondLevelClocks == 0
                ? null
                : (["ports.second_level_clocks"], "without a first level there is no second. Set ports.first_level too.");
        }

        return BitOperations.IsPow2(bytes) && bytes >= system.LineBytes && bytes <= most
            ? null
            : (
                ["ports.first_level", "cache.size"],
                $"a first level cannot have {Sizes.Format(bytes)}. Use a power of two from a line to {Sizes.Format(most)}; each word takes a flip-flop."
            );
    }
}
