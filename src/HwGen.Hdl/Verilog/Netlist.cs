using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Decides which values of a circuit are declared in its module, and under what names.</summary>
internal sealed class Netlist
{
    /// <summary>Deeper expressions are cut into wires: they are hard to read, and tools recurse on them.</summary>
    private const int DeepestExpression = 24;

    private readonly Dictionary<Value, string> _names = [];
    private readonly Dictionary<object, int> _uses = [];

    public Netlist(Circuit circuit, string designName)
    {
        Liveness = new(circuit);
        foreach (var read in Liveness.Nodes.SelectMany(Liveness.Reads))
            _uses[read] = _uses.GetValueOrDefault(read) + 1;

        Scope.Claim(designName);
        foreach (
            var port in circuit
                .Ports.Concat(circuit.Parameters.Values.Select(parameter => parameter.Signal))
                .Append(circuit.Clock)
                .Append(circuit.Reset)
        )
        {
            _names[port] = Identifiers.OfPort(port);
            Scope.Claim(_names[port]);
        }

        foreach (var signal in circuit.Signals.Where(IsDeclared))
            Declare(signal, Identifiers.OfSignal(signal));
        DeclareTemporaries(circuit);
    }

    public Liveness Liveness { get; }

    public Identifiers Scope { get; } = new();

    /// <summary>The wires and registers inside the module: signals in source order, then temporaries.</summary>
    public List<Value> Declared { get; } = [];

    public string? NameOf(Value value) => _names.GetValueOrDefault(value);

    /// <summary>The bits of each named value that some reader takes.</summary>
    public Dictionary<Value, BigInteger> BitsRead(Func<object, bool> isReader)
    {
        Dictionary<Value, BigInteger> bits = [];
        foreach (var reader in Liveness.Nodes.Where(isReader))
        {
            foreach (var value in Liveness.Reads(reader).OfType<Value>().Where(_names.ContainsKey))
            {
                var taken = reader is Operation { Op: Op.Slice } slice
                    ? Constant.Ones(slice.Width) << slice.Offset
                    : Constant.Ones(value.Width);
                bits[value] = bits.GetValueOrDefault(value) | taken;
            }
        }

        return bits;
    }

    private static bool IsLeaf(Value value) => value is not Operation || value is Operation { Op: Op.Slice, Operands: [Signal] };

    private bool IsDeclared(Signal signal) =>
        signal.Width > 0
        && signal.Kind switch
        {
            SignalKind.Input or SignalKind.Output or SignalKind.Parameter => false,
            SignalKind.InstanceOutput => true,
            SignalKind.InstanceInput => signal.OnlyDriver is null || _uses.ContainsKey(signal),
            _ => Liveness.IsLive(signal),
        };

    private void Declare(Value value, string name)
    {
        _names[value] = Scope.Claim(name);
        Declared.Add(value);
    }

    /// <summary>A temporary is named after the first signal that needs it, so an edit elsewhere does not renumber it.</summary>
    private void DeclareTemporaries(Circuit circuit)
    {
        // Verilog selects bits only from a name.
        var sliced = Liveness
            .Nodes.OfType<Operation>()
            .Where(node => node is { Op: Op.Slice, IsCast: false })
            .Select(slice => slice.Operands[0])
            .ToHashSet();
        Dictionary<object, int> depths = [];
        foreach (var signal in circuit.Signals.Where(signal => Liveness.IsLive(signal) && signal.OnlyDriver is not (Signal or Constant)))
        {
            var count = 0;
            foreach (
                var node in Graph.PostOrder(Liveness.Reads(signal), node =>
                    node is Signal || depths.ContainsKey(node) ? [] : Liveness.Reads(node)
                )
            )
            {
                if (!depths.TryAdd(node, 0) || node is not Operation operation)
                    continue;
                var depth = 1 + operation.Operands.Max(operand => depths.GetValueOrDefault(operand));
                var isCheap =
                    operation.Op == Op.Slice
                        ? !operation.IsCast || IsLeaf(operation)
                        : operation.Operands.Length <= 2 && operation.Operands.All(IsLeaf);
                if (sliced.Contains(operation) || depth > DeepestExpression || (_uses[operation] > 1 && !isCheap))
                    Declare(operation, $"{signal.Name}_t{count++}");
                else
                    depths[operation] = depth;
            }
        }
    }
}
