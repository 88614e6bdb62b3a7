namespace HwGen.Hdl;

/// <summary>The parts of a module. The two beside the design each stand under a macro, and work without the other.</summary>
internal enum Region
{
    Design,

    /// <summary>Assertions and covers, hidden from synthesis.</summary>
    Checks,

    Observation,
}

/// <summary>Sorts a circuit's logic by the region that needs it, and leaves out what none does.</summary>
internal sealed class Liveness
{
    private readonly Dictionary<object, Region> _regions = [];

    public Liveness(Circuit circuit)
    {
        Mark(DesignRoots(circuit), Region.Design);
        Mark(circuit.Checks.Select(check => check.Fires), Region.Checks);
        Mark(circuit.Signals.Where(signal => signal is { Width: > 0, Kind: SignalKind.Output, IsObservation: true }), Region.Observation);
    }

    /// <summary>Every live value and arm.</summary>
    public IEnumerable<object> Nodes => _regions.Keys;

    public static IEnumerable<Signal> DesignRoots(Circuit circuit) =>
        circuit.Signals.Where(signal =>
            signal
                is { Width: > 0, IsObservation: false }
                    and ({ Kind: SignalKind.Output or SignalKind.InstanceInput } or { Annotations.Count: > 0 })
        );

    /// <summary>What a node reads in the Verilog, where values of no bits do not exist.</summary>
    public static IEnumerable<object> Reads(object node) => Graph.Reads(node).Where(read => read is not Value { Width: 0 });

    public bool IsLive(object node) => _regions.ContainsKey(node);

    /// <summary>Null for logic that nothing needs.</summary>
    public Region? RegionOf(object node) =>
        node is Signal { Kind: SignalKind.Input or SignalKind.InstanceOutput or SignalKind.Parameter } port
            ? port.IsObservation
                ? Region.Observation
                : Region.Design
            : _regions.TryGetValue(node, out var region)
                ? region
                : null;

    private void Mark(IEnumerable<object> roots, Region region)
    {
        foreach (
            var node in Graph.PostOrder(roots, node =>
                _regions.GetValueOrDefault(node, region) == Region.Design && IsLive(node) ? [] : Reads(node)
            )
        )
        {
            _regions[node] = IsLive(node) ? Region.Design : region;
        }
    }
}
