namespace HwGen.Hdl;

/// <summary>Sorts a circuit's logic into what the design needs, what only observation needs, and what nothing needs.</summary>
internal sealed class Liveness
{
    private readonly HashSet<object> _functional;
    private readonly HashSet<object> _live;

    public Liveness(Circuit circuit)
    {
        var roots = circuit.Signals.Where(signal => signal.Width > 0 && signal.Kind is SignalKind.Output or SignalKind.InstanceInput).ToList();
        _functional = [.. Graph.PostOrder(roots.Where(root => !root.IsObservation), Reads)];
        Nodes = Graph.PostOrder(roots, Reads);
        _live = [.. Nodes];
        if (circuit.Signals.Find(signal => signal.IsObservation && _functional.Contains(signal)) is { } leak)
            throw new ElaborationException([new(leak.Location, $"the design depends on '{leak.Name}', which exists only for observation. Make it an ordinary output.")]);
    }

    /// <summary>Every live value and arm, operands first.</summary>
    public IReadOnlyList<object> Nodes { get; }

    /// <summary>What a node reads in the Verilog, where values of no bits do not exist.</summary>
    public static IEnumerable<object> Reads(object node) => Graph.Reads(node).Where(read => read is not Value { Width: 0 });

    public bool IsLive(object node) => _live.Contains(node);

    public bool IsFunctional(object node) => _functional.Contains(node);

    /// <summary>Whether the node stands under the observation macro.</summary>
    public bool IsObserved(object node) =>
        node is Signal { Kind: SignalKind.Input or SignalKind.InstanceOutput } port ? port.IsObservation : !IsFunctional(node);
}
