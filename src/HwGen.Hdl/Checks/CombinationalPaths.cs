namespace HwGen.Hdl;

/// <summary>
/// Finds loops that pass no register, also through instances. Circuits are traced children first, and each leaves a
/// summary of which inputs reach which outputs, so a circuit is walked once however often it is instantiated.
/// </summary>
internal sealed class CombinationalPaths
{
    /// <summary>Longer lists of sources are shared through a junction, which keeps the work linear in the size of the circuit.</summary>
    private const int MostSources = 16;

    /// <summary>The inputs and junctions that reach each output.</summary>
    private readonly Dictionary<Signal, object[]> _sources = [];

    /// <summary>Returns the circuit's loops. The signals of a block count as one, since simulators evaluate them together.</summary>
    public List<List<object>> Trace(Circuit circuit, IEnumerable<List<Signal>> blocks, bool isTop)
    {
        var blockOf = blocks.SelectMany(block => block.Select(signal => (signal, block))).ToDictionary();
        Dictionary<(Instance, Junction), InnerJunction> inner = [];
        List<List<object>> loops = [];
        var order = Graph.PostOrder(circuit.Signals, Reads, loops.Add);
        if (!isTop)
            Summarise(circuit, order, Reads);
        return loops;

        IEnumerable<object> Reads(object node) =>
            node switch
            {
                List<Signal> block => block.SelectMany(Graph.Reads),
                InnerJunction junction => SeenFromOutside(junction.Instance, junction.Sources),
                Signal signal when signal.Circuit != circuit || signal.Width == 0 => [],
                Signal { Kind: SignalKind.InstanceOutput, Connection: var (instance, port) } => SeenFromOutside(instance, _sources[port]),
                Signal { IsCombinational: false } => [],
                Signal signal when blockOf.TryGetValue(signal, out var block) => [block],
                _ => Graph.Reads(node),
            };

        IEnumerable<object> SeenFromOutside(Instance instance, object[] sources) =>
            sources.Select(
                object (source) =>
                    source is Junction junction
                        ? inner.TryGetValue((instance, junction), out var known)
                            ? known
                            : inner[(instance, junction)] = new(instance, junction.Sources)
                        : instance[(Signal)source]
            );
    }

    private void Summarise(Circuit circuit, List<object> order, Func<object, IEnumerable<object>> reads)
    {
        Dictionary<object, object[]> sourcesOf = [];
        foreach (var node in order)
        {
            object[] sources = node is Signal { Kind: SignalKind.Input }
                ? [node]
                : [.. reads(node).SelectMany(read => sourcesOf.GetValueOrDefault(read, [])).Distinct()];
            sourcesOf[node] = sources.Length > MostSources ? [new Junction(sources)] : sources;
        }

        foreach (var output in circuit.Ports.Where(port => port.Kind == SignalKind.Output))
            _sources[output] = sourcesOf[output];
    }

    private class Junction(object[] sources)
    {
        public object[] Sources => sources;
    }

    /// <summary>A junction of one instance, as a node in its parent's graph.</summary>
    private sealed class InnerJunction(Instance instance, object[] sources) : Junction(sources)
    {
        public Instance Instance => instance;
    }
}
