namespace HwGen.Hdl;

/// <summary>
/// Chooses which signals share an <c>always @*</c> block. Those of one switch do, so that it reads as it was written,
/// unless evaluating them together would look like a loop to a simulator.
/// </summary>
internal static class SharedBlocks
{
    public static Dictionary<Circuit, List<List<Signal>>> Choose(IReadOnlyList<Circuit> hierarchy)
    {
        var blocks = hierarchy.ToDictionary(circuit => circuit, Candidates);
        var paths = new CombinationalPaths();
        foreach (var circuit in hierarchy)
        {
            while (paths.Trace(circuit, blocks[circuit], isTop: circuit == hierarchy[^1]) is { Count: > 0 } loops)
            {
                var onLoops = loops.SelectMany(loop => loop.OfType<List<Signal>>()).ToHashSet();
                if (blocks[circuit].RemoveAll(onLoops.Contains) > 0)
                    continue;

                // The blocks at fault are further down.
                foreach (var inner in Graph.Hierarchy(circuit).SkipLast(1))
                {
                    blocks[inner].Clear();
                    paths.Trace(inner, [], isTop: false);
                }

                blocks[circuit].Clear();
            }
        }

        return blocks;
    }

    private static List<List<Signal>> Candidates(Circuit circuit) =>
        [
            .. circuit
                .Signals.Where(signal => signal.IsCombinational && signal.Width > 0)
                .GroupBy(OnlySwitch)
                .Where(block => block.Key is not null)
                .Select(block => block.ToList()),
        ];

    private static Branch? OnlySwitch(Signal signal) =>
        signal.Assignments.Select(assignment => assignment.Scope?.Outermost).OfType<Branch>().Distinct().ToList()
            is [{ Subject: not null } only]
            ? only
            : null;
}
