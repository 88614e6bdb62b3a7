using System.Numerics;

namespace HwGen.Spec;

/// <summary>The options of a system that cannot go together, each with the reason.</summary>
internal static class Compatibility
{
    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system) =>
        ProtocolProblem(system)
        ?? ReplicaDescription.FirstProblem(system)
        ?? ComaCompatibility.FirstProblem(system)
        ?? MigrationDescription.FirstProblem(system)
        ?? FaultCompatibility.FirstProblem(system)
        ?? ClusterProblem(system)
        ?? BusProblem(system)
        ?? DirectoryProblem(system)
        ?? RouterProblem(system)
        ?? EngineCompatibility.FirstProblem(system)
        ?? PortCompatibility.FirstProblem(system);

    private static (string[], string)? ProtocolProblem(SystemDescription system)
    {
        var (protocol, choices) = (system.Protocol, system.Choices);
        if (choices.Consistency is { } wanted && wanted != protocol.Consistency)
        {
            return (
                ["system.consistency", "system.protocol"],
                $"protocol {protocol.Name} gives {Section.Format(protocol.Consistency)} consistency, not {Section.Format(wanted)}. Remove system.consistency; only dash has a choice."
            );
        }

        return choices.UpdateLimit is not null && !protocol.HasUpdateLimit
            ? (
                ["system.update_limit", "system.protocol"],
                $"protocol {protocol.Name} counts no updates. Remove system.update_limit, or use competitive-update."
            )
            : null;
    }

    private static (string[], string)? ClusterProblem(SystemDescription system)
    {
        var (protocol, choices) = (system.Protocol, system.Choices);
        if (!system.IsClustered && (system.Rac is not null || system.ProcessorsPerNode > 1))
        {
            var cause =
                !protocol.HasNetwork ? "all of its memory is on one bus, so nothing is remote. Remove [rac]"
                : protocol.Checkpoints ? "each processor works directly on its attraction memory. Use one processor per node and no [rac]"
                : !protocol.Cache.Applies ? "its table does not say how a home serves its own node. Use one processor per node and no [rac]"
                : "a RAC cannot pass the updates of single words on to the processors' caches. Use one processor per node and no [rac], or a protocol that invalidates";
            return (
                ["system.processors_per_node", "rac.size", "rac.ways", "system.protocol"],
                $"protocol {protocol.Name} cannot have clusters: {cause}."
            );
        }

        if (!system.IsClustered && (choices.Uncached > 0 || choices.Atomics == AtomicsMode.Locked))
        {
            return (
                ["system.uncached", "system.atomics"],
                "uncached and locked accesses are commands of a cluster's bus. Add a [rac], or remove this key."
            );
        }

        if (system.Rac is { } rac && rac.Transactions != new RacDescription().Transactions && !system.TakesEntries(protocol.Rac!))
        {
            return (
                ["rac.transactions"],
                $"the RAC of protocol {protocol.Name} needs no entry for a miss, so only its ways limit them. Remove rac.transactions."
            );
        }

        return choices.Uncached % system.LineBytes != 0 || choices.Uncached >= system.MemoryBytes
            ? (
                ["system.uncached", "system.memory"],
                $"{Sizes.Format(choices.Uncached)} cannot be uncached. Use whole lines, and less than all of memory."
            )
            : null;
    }

    private static (string[], string)? BusProblem(SystemDescription system)
    {
        var (protocol, bus) = (system.Protocol, system.Bus);
        if (protocol.Bus is null)
            return Unused(SystemSettings.Changed("bus", bus), $"protocol {protocol.Name} has a bus only in a cluster");
        if (system.IsClustered)
        {
            return bus.IsSplit || bus.Modules is not null
                ? (
                    ["bus.transactions", "bus.modules"],
                    "a cluster's bus has one home, and frees itself by refusing a command that must wait. Remove bus.modules, and use connected transactions."
                )
                : null;
        }

        if (bus.Link != BusLink.Direct)
        {
            return (
                ["bus.link"],
                $"the I-Link joins a cluster's directory and RAC, which protocol {protocol.Name} has not. Remove bus.link."
            );
        }

        var masters = system.Nodes + (bus.IsSplit ? system.Homes : 0);
        if (masters > 256)
        {
            return (
                ["system.nodes", "system.processors_per_node", "bus.modules"],
                $"an arbiter cannot have {masters} masters. Use at most 256, counting the modules of a split bus."
            );
        }

        var standard = new SystemDescription(system.Name, protocol);
        return Unused(
            [
                .. SystemSettings.Changed("directory", system.Directory),
                .. SystemSettings.Changed("network", system.Delays),
                .. system.Topology == standard.Topology ? [] : new[] { ("network.topology", "") },
                .. system.Jitter == standard.Jitter ? [] : new[] { ("network.jitter", "") },
            ],
            $"protocol {protocol.Name} snoops one bus, and has neither a directory nor a network"
        );
    }

    private static (string[], string)? DirectoryProblem(SystemDescription system)
    {
        var (sharers, directory, protocol) = (new SharerLayout(system), system.Directory, system.Protocol);
        var format = Section.Format(directory.Format);
        string[] used = directory.Format switch
        {
            DirectoryFormat.FullMap => [],
            DirectoryFormat.CoarseVector => ["vector_bits"],
            DirectoryFormat.Limitless => ["pointers", "trap_clocks"],
            DirectoryFormat.TagCache => ["pointers", "small_tags", "full_tags"],
            DirectoryFormat.PointerPool => ["pointers", "links"],
            _ => ["pointers"],
        };
        if (
            Unused(
                SystemSettings
                    .Changed("directory", directory)
                    .ExceptBy(used.Append("format").Select(key => $"directory.{key}"), key => key.Key),
                $"the format {format} has no use for it"
            ) is
            { } unused
        )
        {
            return unused;
        }

        if (directory.Format == DirectoryFormat.FullMap)
            return null;

        if (sharers.Field is null)
        {
            return (
                ["directory.format"],
                $"the format {format} stores one set of sharers, but the home of {protocol.Name} has none or several. Use full-map."
            );
        }

        if (sharers.IsInexact && protocol.NeedsExactSharers)
        {
            return (
                ["directory.format"],
                $"the format {format} guesses at sharers, but protocol {protocol.Name} must know them. Use another format."
            );
        }

        if (sharers.Reclaims && !protocol.Home.Triggers.Contains(Trigger.Evict))
        {
            return (
                ["directory.format"],
                $"the format {format} can run out of room, but the home of {protocol.Name} has no rows for Evict. Add them, or use another format."
            );
        }

        if (sharers.Reclaims && sharers.Pointers < Math.Min(2, system.Nodes))
        {
            return (
                ["directory.pointers", "directory.format"],
                $"the format {format} takes copies back, and must have room for a new sharer beside an owner or writer. Use 2 pointers or more."
            );
        }

        return
            directory.Format == DirectoryFormat.TagCache
            && !(BitOperations.IsPow2(sharers.SmallTags) && BitOperations.IsPow2(sharers.FullTags))
            ? (
                ["directory.small_tags", "directory.full_tags"],
                $"{sharers.SmallTags} small and {sharers.FullTags} full tags cannot be divided into sets. Use powers of two."
            )
            : null;
    }

    private static (string[], string)? RouterProblem(SystemDescription system)
    {
        var classes = system.Protocol.NetworkClasses.Select(declared => declared.Name).ToList();
        if (system.Delays.Delay is { } delays && (delays.Count == 0 || delays.Count > classes.Count))
        {
            return (
                ["network.delay"],
                $"{delays.Count} delays do not fit the classes of messages. Give one, or up to one for each of: {string.Join(", ", classes)}."
            );
        }

        if (!BitOperations.IsPow2(system.Routers.Radix))
            return (["network.radix"], $"a switch cannot have {system.Routers.Radix} ports. Use 2, 4 or 8.");
        string[] used = system.Topology switch
        {
            Topology.Crossbar => [],
            Topology.Mesh => ["switching", "dimensions"],
            Topology.Torus => ["switching", "dimensions", "two_way"],
            Topology.Delta => ["switching", "radix"],
            _ => ["switching"],
        };
        return Unused(
            SystemSettings.Changed("network", system.Routers).ExceptBy(used.Select(key => $"network.{key}"), key => key.Key),
            $"a {Section.Format(system.Topology)} has no use for it"
        );
    }

    public static (string[], string)? Unused(IEnumerable<(string Key, string Value)> given, string cause) =>
        given.FirstOrDefault().Key is { } key ? ([key], $"{key} is set, but {cause}. Remove it.") : null;
}
