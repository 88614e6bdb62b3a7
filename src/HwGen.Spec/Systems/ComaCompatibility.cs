using System.Numerics;

namespace HwGen.Spec;

/// <summary>What an attraction memory or a page cache cannot go together with, and how full it may be.</summary>
internal static class ComaCompatibility
{
    /// <summary>The sizes that others are derived from.</summary>
    public static (string[] Keys, string Message)? SizeProblem(SystemDescription system)
    {
        var (page, line) = (system.Coma.Page, system.LineBytes);
        if (system.Presence == Presence.Pages && (!BitOperations.IsPow2(page) || page < line || page > PageLayout.MostLines * line))
        {
            return (
                ["coma.page", "system.line_bytes"],
                $"a page cannot have {Sizes.Format(page)}. Use a power of two from a line ({line}) to {Sizes.Format(PageLayout.MostLines * line)}."
            );
        }

        return null;
    }

    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system)
    {
        var protocol = system.Protocol;
        if (system.Presence != protocol.Options.Presence || (system.Presence == Presence.Pages && !system.IsClustered))
        {
            var cause =
                !protocol.HasMemory ? "its homes have no memory, so all lines must be found by tags. Use sc-coma, which has a choice"
                : system.Presence == Presence.Tags ? "its lines have a fixed place at their home. Use coma-f or sc-coma"
                : "a page cache stands on a cluster's bus, which it cannot have. Use ccnuma, dash or invalidate";
            return (
                ["coma.presence", "system.protocol"],
                $"protocol {protocol.Name} cannot test presence by {Section.Format(system.Presence)}: {cause}."
            );
        }

        if (system.Coma.Presence is null && system.Presence == Presence.Range)
            return Compatibility.Unused(SystemSettings.Changed("coma", system.Coma), "without coma.presence no memory is a cache");
        if (system.Coma.Export != ExportChoice.Ranked && (protocol.HasMemory || protocol.HasNetwork))
        {
            return (
                ["coma.export"],
                $"protocol {protocol.Name} has no bus on which to export a line. Remove coma.export, or use vsr-coma."
            );
        }

        if (system.Coma.Group is not null && protocol.Hub is null)
            return (["coma.group"], $"protocol {protocol.Name} has no directories for groups. Remove coma.group, or use coma-h or mcoma.");
        if (system.HasEngines && (protocol.Cache.TakesInjections || protocol.Hub is not null))
        {
            return (
                ["engine.kind"],
                $"the attraction memories of {protocol.Name} are always hardwired. Remove engine.kind, or use sc-coma."
            );
        }

        if (system.IsRacAlone && system.Presence != Presence.Range)
            return (["coma.presence", "system.protocol"], "the rac block holds single remote lines. Build a whole system for a COMA.");
        return system.Presence == Presence.Tags
                ? NeedsMemory(system) ?? GroupProblem(system) ?? FaultCompatibility.CopyProblem(system) ?? PressureProblem(system)
            : system.Pages is { } pages ? PageProblem(system, pages)
            : null;
    }

    private static (string[], string)? NeedsMemory(SystemDescription system) =>
        new (bool IsSet, string Key)[]
        {
            (system.Preload is not null, "system.preload"),
            (system.HasExternalMemory, "ports.memory"),
            (system.Choices.Uncached > 0, "system.uncached"),
            (system.Bus.Link != BusLink.Direct, "bus.link"),
            (system.Front.Primitives, "ports.primitives"),
        }
            .FirstOrDefault(option => option.IsSet)
            .Key
            is { } key
            ? ([key], $"{key} needs a home with memory, but those of {system.Protocol.Name} keep no data. Remove it.")
            : null;

    private static (string[], string)? GroupProblem(SystemDescription system) =>
        system.Protocol.Hub is null ? null
        : !BitOperations.IsPow2(system.GroupSize) || system.Nodes % system.GroupSize != 0
            ? (
                ["coma.group", "system.nodes"],
                $"{system.Nodes} nodes cannot form groups of {system.GroupSize}. Use a power of two that divides {system.Nodes}."
            )
        : system.Directory.Format != DirectoryFormat.FullMap
            ? (["directory.format"], $"a directory of {system.Protocol.Name} has only a bit for each child. Remove directory.format.")
        : system.Engine.Links != NodeLinks.Direct && system.Protocol.Hierarchy == Hierarchy.Searched
            ? (["engine.links"], "the search bus takes its messages straight from the directories. Remove engine.links.")
        : null;

    /// <summary>A node may be filling a way of any set, so a last copy is sure of a place only if every node can spare one more.</summary>
    private static (string[], string)? PressureProblem(SystemDescription system)
    {
        var memory = system.ShapeOf(system.Protocol.Client);
        var most = (long)system.Nodes * (memory.Ways - 1) * memory.Sets * system.LineBytes;
        return system.MemoryBytes <= most
            ? null
            : (
                ["system.memory", "coma.size", "coma.ways", "system.nodes"],
                $"a memory pressure of {100 * system.Pressure:0.#}% leaves no place for an evicted last copy. With {memory.Ways} ways the bound is "
                    + $"{memory.Ways - 1}/{memory.Ways}, or {100.0 * (memory.Ways - 1) / memory.Ways:0.#}%. Lower system.memory to {Sizes.Format(most)}, or raise coma.size."
            );
    }

    private static (string[], string)? PageProblem(SystemDescription system, PageLayout pages)
    {
        var page = system.Coma.Page;
        if (pages.Bytes % page != 0 || pages.Frames > PageLayout.MostFrames)
        {
            var withOneFrame = system with { Coma = system.Coma with { Size = page } };
            return (
                ["coma.size", "coma.page"],
                $"a page cache cannot have {Sizes.Format(pages.Bytes)}. Use 1 to {PageLayout.MostFrames} whole pages of {Sizes.Format(page)}; "
                    + $"with one, the memory pressure is at its bound of {100 * withOneFrame.Pressure:0.#}%."
            );
        }

        return pages.Mapping == PageMapping.Adaptive && (pages.FreeMin > pages.FreeTarget || pages.FreeTarget > pages.Frames)
            ? (
                ["coma.free_target", "coma.free_min", "coma.size"],
                $"a pool of {pages.Frames} frames cannot be refilled from {pages.FreeMin} to {pages.FreeTarget}. Keep coma.free_min at most coma.free_target, and that at most {pages.Frames}."
            )
            : null;
    }
}
