using System.Numerics;

namespace HwGen.Spec;

/// <summary>The rules that the sizes of a system must meet.</summary>
internal static class Geometry
{
    public const int LargestMemory = 256 << 20;

    /// <summary>The first rule that is broken: the configuration keys involved, likeliest culprit first, and the cause with its fix.</summary>
    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system)
    {
        if (system.Nodes is < 1 or > 256)
            return (["system.nodes"], $"{system.Nodes} nodes cannot be built. Use 1 to 256.");
        if (system.WordBits is not (32 or 64))
            return (["system.word_bits"], $"a word cannot have {system.WordBits} bits. Use 32 or 64.");
        if (system.LineBytes is < 8 or > 256 || !BitOperations.IsPow2(system.LineBytes))
            return (["system.line_bytes"], $"a line cannot have {system.LineBytes} bytes. Use 8, 16, 32, 64, 128 or 256.");
        if (system.DataBits < system.WordBits || system.DataBits > system.LineBytes * 8 || !BitOperations.IsPow2(system.DataBits))
        {
            return (
                ["network.flit_bits", "system.word_bits", "system.line_bytes"],
                $"a flit cannot have {system.DataBits} bits. Use a power of two from a word ({system.WordBits}) to a line ({system.LineBytes * 8})."
            );
        }

        if (system.CacheWays is < 1 or > 16)
            return (["cache.ways"], $"a cache cannot have {system.CacheWays} ways. Use 1 to 16.");
        if (system.Transactions is < 1 or > 64)
            return (["directory.transactions"], $"a home cannot have {system.Transactions} open transactions. Use 1 to 64.");
        return MemoryProblem(system) ?? CacheProblem(system) ?? NetworkProblem(system);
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
        var (size, least) = (Sizes.Format(system.MemoryBytes), system.Nodes * system.LineBytes);
        if (system.MemoryBytes > LargestMemory)
            return (["system.memory"], $"{size} is too much on-chip memory. Use at most {Sizes.Format(LargestMemory)}.");
        if (system.MemoryBytes < least)
        {
            return (
                ["system.memory", "system.nodes", "system.line_bytes"],
                $"{size} of memory does not give each of {system.Nodes} nodes a line. Use at least {Sizes.Format(least)}."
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

    private static (string[], string)? CacheProblem(SystemDescription system)
    {
        var (size, setBytes) = (Sizes.Format(system.CacheBytes), system.CacheWays * system.LineBytes);
        if (system.CacheBytes % setBytes != 0 || !BitOperations.IsPow2(system.Sets))
        {
            var below = (long)setBytes << BitOperations.Log2((uint)Math.Max(system.Sets, 1));
            return (
                ["cache.size", "cache.ways", "system.line_bytes"],
                $"a cache of {size} with {system.CacheWays} ways of {system.LineBytes}-byte lines does not have a power-of-two number of sets. "
                    + $"Set cache.size to {Sizes.Format(below)} or {Sizes.Format(below * 2)}."
            );
        }

        if (system.CacheBytes > system.MemoryBytes)
        {
            return (
                ["cache.size", "system.memory"],
                $"a cache of {size} is larger than all of memory ({Sizes.Format(system.MemoryBytes)}). Shrink cache.size or raise system.memory."
            );
        }

        return null;
    }
}
