using System.Numerics;

namespace HwGen.Hdl;

/// <summary>
/// Finds loops that pass no register, also through instances. Circuits are traced children first, and each leaves a
/// summary of which inputs reach which outputs, so a circuit is walked once however often it is instantiated.
/// </summary>
internal sealed class CombinationalPaths
{
    private readonly Dictionary<Signal, Signal[]> _inputsOfOutput = [];

    /// <summary>Returns the circuit's loops. The signals of a block count as one, since simulators evaluate them together.</summary>
    public List<List<object>> Trace(Circuit circuit, IEnumerable<List<Signal>> blocks, bool isTop)
    {
        var blockOf = blocks.SelectMany(block => block.Select(signal => (signal, block))).ToDictionary();
        List<List<object>> loops = [];
        var order = Graph.PostOrder(circuit.Signals, Reads, loops.Add);
        if (!isTop)
            Summarise(circuit, order, Reads);
        return loops;

        IEnumerable<object> Reads(object node) => node switch
        {
            List<Signal> block => block.SelectMany(Graph.Reads),
            Signal signal when signal.Owner != circuit || signal.Width == 0 => [],
            Signal { Kind: SignalKind.InstanceOutput, Connection: var (instance, port) } => _inputsOfOutput[port].Select(input => instance[input]),
            Signal { IsCombinational: false } => [],
            Signal signal when blockOf.TryGetValue(signal, out var block) => [block],
            _ => Graph.Reads(node),
        };
    }

    private void Summarise(Circuit circuit, List<object> order, Func<object, IEnumerable<object>> reads)
    {
        var inputs = circuit.Ports.Where(port => port.Kind == SignalKind.Input).ToList();
        Dictionary<object, BigInteger> reachedBy = new(ReferenceEqualityComparer.Instance);
        for (var i = 0; i < inputs.Count; i++)
            reachedBy[inputs[i]] = BigInteger.One << i;
        foreach (var node in order.Where(node => !reachedBy.ContainsKey(node)))
            reachedBy[node] = reads(node).Aggregate(BigInteger.Zero, (set, read) => set | reachedBy.GetValueOrDefault(read));

        foreach (var output in circuit.Ports.Where(port => port.Kind == SignalKind.Output))
        {
            var set = reachedBy[output].ToByteArray();
            _inputsOfOutput[output] = [.. inputs.Take(set.Length * 8).Where((_, i) => ((set[i / 8] >> (i % 8)) & 1) != 0)];
        }
    }
}
