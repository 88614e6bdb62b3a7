using System.Numerics;

namespace HwGen.Spec;

/// <summary>The keys of <c>[rcr]</c>.</summary>
internal sealed record ReplicaDescription
{
    /// <summary>Of each replica: one to read, and one for each write bus.</summary>
    [Key(2, 16)]
    public int Ports { get; init; } = 2;

    /// <summary>The bytes of each replica.</summary>
    [Key(8, 1 << 20, IsSize = true)]
    public int Window { get; init; } = 2 << 10;

    /// <summary>The words by which the window moves, for a load that is within as many of it.</summary>
    [Key(1, 256)]
    public int Step { get; init; } = 4;

    /// <summary>For each word of the auxiliary memory.</summary>
    [Key(2, 1000)]
    public int AuxiliaryClocks { get; init; } = 2;

    public int Buses => Ports - 1;

    /// <summary>Replicated concurrent-read memory has no state per line, and so no rows. Its home stands for all copies of the data.</summary>
    public static Protocol Protocol()
    {
        var protocol = new Protocol(
            "rcr",
            "A replica of memory for each processor, with broadcast write buses (Motlagh, 1997)",
            Ordering.None
        )
        {
            IsReplicated = true,
        };
        protocol.Cache.Stable("Replica", "Has the words between the fences");
        protocol.Home.Stable("Memory", "Has the others");
        return protocol;
    }

    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system)
    {
        var (rcr, standard) = (system.Replicas, new SystemDescription(system.Name, system.Protocol));
        if (!system.Protocol.IsReplicated)
            return Compatibility.Unused(SystemSettings.Changed("rcr", rcr), $"protocol {system.Protocol.Name} has no replicas");
        var step = rcr.Step * system.WordBytes;
        if (!BitOperations.IsPow2(rcr.Window) || rcr.Window > system.MemoryBytes)
        {
            return (
                ["rcr.window", "system.memory"],
                $"a replica cannot have {Sizes.Format(rcr.Window)}. Use a power of two, and no more than memory."
            );
        }

        if (!BitOperations.IsPow2(rcr.Step) || 2 * step > rcr.Window || system.MemoryBytes % step != 0)
        {
            return (
                ["rcr.step", "rcr.window"],
                $"the window cannot move by {rcr.Step} words. Use a power of two that divides memory, and at most half the window."
            );
        }

        return Compatibility.Unused(
            [
                .. SystemSettings.Changed("directory", system.Directory),
                .. SystemSettings.Changed("network", system.Delays),
                .. SystemSettings.Changed("engine", system.Engine),
                .. SystemSettings.Changed("ports", system.Front),
                .. new (bool IsSet, string Key)[]
                {
                    (system.ProcessorsPerNode > 1, "system.processors_per_node"),
                    (system.Preload is not null, "system.preload"),
                    (system.Choices.Interleave is not null, "system.interleave"),
                    (system.HasExternalMemory, "ports.memory"),
                    (system.Topology != standard.Topology, "network.topology"),
                    (system.Jitter > 0, "network.jitter"),
                    (system.FlitBits is not null, "network.flit_bits"),
                }
                    .Where(option => option.IsSet)
                    .Select(option => (option.Key, "")),
            ],
            "rcr has only replicas and an auxiliary memory, on the chip"
        );
    }
}
