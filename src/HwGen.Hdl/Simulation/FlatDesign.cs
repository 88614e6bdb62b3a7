using System.Numerics;

namespace HwGen.Hdl;

/// <summary>One place in the hierarchy, and the words of its values there.</summary>
internal sealed class Placement
{
    public Placement(Circuit circuit, Placement? parent = null, Instance? instance = null)
    {
        (Circuit, Parent, Instance) = (circuit, parent, instance);
        Children = circuit.Instances.ToDictionary(child => child, child => new Placement(child.Definition, this, child));
    }

    public Circuit Circuit { get; }

    public Placement? Parent { get; }

    public Instance? Instance { get; }

    public Dictionary<Instance, Placement> Children { get; }

    /// <summary>For a value, its words. For an arm: whether it applies, and whether a later arm still may.</summary>
    public Dictionary<object, Word[]> Words { get; } = [];

    public string Name => Instance is null ? Circuit.Name : $"u_{Instance.Name}";

    public string Path => Parent is null ? Name : $"{Parent.Path}.{Name}";

    public IEnumerable<Placement> All => Children.Values.SelectMany(child => child.All).Prepend(this);
}

/// <summary>A word of a memory that is stored at the clock edge while <paramref name="Enable"/> is not 0.</summary>
internal sealed record MemoryWrite(Word Enable, Word Slot, Word Data);

/// <summary>A design without hierarchy: each output and each register's next value as a function of the state and the inputs.</summary>
internal sealed class FlatDesign
{
    private readonly WordGraph _graph = new();
    private readonly WideArithmetic _wide;
    private readonly Queue<(Placement Place, Signal Signal)> _unwired = [];
    private readonly Dictionary<(Placement, Memory), int> _memorySlots = [];

    public FlatDesign(Circuit top)
    {
        var hierarchy = Graph.Hierarchy(top);
        DesignChecks.Run(hierarchy);
        var opaque = hierarchy.OfType<BlackBox>().Where(box => !box.HasModel).ToList();
        if (opaque.Count > 0)
        {
            throw new ElaborationException(
                opaque.Select(box => new Diagnostic(
                    box.Location,
                    $"the built-in simulator cannot run the Verilog of black box '{box.Name}'. Drive its outputs in the class as a model, or use Verilator or Icarus."
                ))
            );
        }

        _wide = new(_graph);
        Top = new(top);
        Reset = Allocate(1)[0];
    }

    public Placement Top { get; }

    public Word Reset { get; }

    public int SlotCount { get; private set; }

    public List<(Word State, Word Next)> Registers { get; } = [];

    public List<MemoryWrite> Writes { get; } = [];

    /// <summary>Each memory that is in use, and its first slot. A memory's words follow each other, each in whole slots.</summary>
    public IEnumerable<(Memory Memory, int Slot)> Memories => _memorySlots.Select(pair => (pair.Key.Item2, pair.Value));

    /// <summary>The words of a value, with everything that they depend on in any cycle.</summary>
    public Word[] Require(Placement place, Value value)
    {
        var words = Evaluate(place, value);
        while (_unwired.TryDequeue(out var state))
            Registers.AddRange(state.Place.Words[state.Signal].Zip(Next(state.Place, state.Signal)));
        return words;
    }

    public Word Any(IEnumerable<Word> bits) => bits.Aggregate(_graph.Zero, _graph.Or);

    private static IEnumerable<(Placement, object)> Dependencies(Placement place, object node) =>
        node switch
        {
            Value { Width: 0 } => [],
            _ when ReferenceEquals(node, place.Circuit.Reset) => [],
            Signal { Kind: SignalKind.Input } input when place.Parent is { } parent => [(parent, place.Instance![input])],
            Signal { Kind: SignalKind.InstanceOutput, Connection: var (instance, port) } => [(place.Children[instance], port)],
            Signal { IsCombinational: false } => [],
            Arm { Index: > 0 } arm => Graph.Reads(arm).Append(arm.Branch.Arms[arm.Index - 1]).Select(read => (place, read)),
            _ => Graph.Reads(node).Select(read => (place, read)),
        };

    /// <summary>Works through an explicit stack, since chains of logic can be very long.</summary>
    private Word[] Evaluate(Placement start, object root)
    {
        Stack<(Placement Place, object Node)> pending = new([(start, root)]);
        while (pending.TryPeek(out var top))
        {
            var count = pending.Count;
            if (!top.Place.Words.ContainsKey(top.Node))
            {
                foreach (
                    var (place, node) in Dependencies(top.Place, top.Node)
                        .Where(dependency => !dependency.Item1.Words.ContainsKey(dependency.Item2))
                )
                {
                    pending.Push((place, node));
                }

                if (pending.Count > count)
                    continue;
                top.Place.Words[top.Node] = Compute(top.Place, top.Node);
            }

            pending.Pop();
        }

        return start.Words[root];
    }

    private Word[] Compute(Placement place, object node)
    {
        switch (node)
        {
            case Value { KnownBits: { } bits } value:
                return _wide.Constant(bits, value.Width);
            case Signal when ReferenceEquals(node, place.Circuit.Reset):
                return [Reset];
            case Operation operation:
                return _wide.Apply(operation, Array.ConvertAll(operation.Operands, operand => place.Words[operand]));
            case Arm arm:
                return Choice(place, arm);
            case Signal { IsCombinational: true } wire:
                return Assigned(place, wire, _wide.Constant(0, wire.Width));
            case Signal { Kind: SignalKind.Parameter } parameter:
                return Evaluate(
                    place,
                    place.Instance?.Arguments.GetValueOrDefault(parameter)
                        ?? place.Circuit.Parameters.Values.First(declared => ReferenceEquals(declared.Signal, parameter)).Standard
                );
            case Signal { Kind: SignalKind.Register or SignalKind.MemoryRead } state:
                _unwired.Enqueue((place, state));
                return Allocate(state.Width);
            default:
                return Dependencies(place, node).FirstOrDefault() is ({ } other, var source)
                    ? other.Words[source]
                    : Allocate(((Signal)node).Width);
        }
    }

    private Word[] Choice(Placement place, Arm arm)
    {
        var branch = arm.Branch;
        var entered = branch.Parent is { } parent ? Evaluate(place, parent)[0] : _graph.Constant(1);
        var open = arm.Index > 0 ? place.Words[branch.Arms[arm.Index - 1]][1] : entered;
        var holds =
            arm.IsDefault ? _graph.Constant(1)
            : arm.Condition is { } condition ? place.Words[condition][0]
            : Any(arm.Matches.Select(match => _wide.Equal(place.Words[branch.Subject!], Evaluate(place, match))));

        // Cases exclude each other, so they need not wait for the earlier ones.
        return [_graph.And(arm.Matches.Count > 0 ? entered : open, holds), _graph.And(open, _graph.Flip(holds))];
    }

    private Word[] Assigned(Placement place, Signal signal, Word[] otherwise) =>
        signal.Assignments.Aggregate(otherwise, (earlier, assignment) =>
            assignment.Scope is { } scope
                ? _wide.Mux(Evaluate(place, scope)[0], Evaluate(place, assignment.Value), earlier)
                : Evaluate(place, assignment.Value)
        );

    private Word[] Next(Placement place, Signal state)
    {
        var present = place.Words[state];
        if (state.Read is { } read)
            return _wide.Mux(Evaluate(place, read.Enable)[0], Load(read.Memory, SlotsOf(place, read.Memory, read.Address)), present);
        var next = Assigned(place, state, present);
        return state.ResetValue is { } reset ? _wide.Mux(Reset, Evaluate(place, reset), next) : next;
    }

    private Word[] Load(Memory memory, Word[] slots) =>
        [.. slots.Select((slot, word) => _graph.Load(slot, WideArithmetic.WidthOfWord(memory.Width, word)))];

    private Word[] SlotsOf(Placement place, Memory memory, Value address)
    {
        var words = WideArithmetic.WordsOf(memory.Width);
        if (_memorySlots.TryAdd((place, memory), SlotCount))
        {
            // Room for every address, so that one past the end cannot reach other state.
            SlotCount = checked(SlotCount + (words * (int)BitOperations.RoundUpToPowerOf2((uint)memory.Depth)));
            ConnectWrite(place, memory);
        }

        var start = _graph.Apply(WordOp.Multiply, Evaluate(place, address).FirstOrDefault(_graph.Zero), _graph.Constant((ulong)words));
        return
        [
            .. Enumerable
                .Range(_memorySlots[(place, memory)], words)
                .Select(slot => _graph.Apply(WordOp.Add, start, _graph.Constant((ulong)slot))),
        ];
    }

    private void ConnectWrite(Placement place, Memory memory)
    {
        var (enables, data) = (Evaluate(place, memory.WriteEnable), Evaluate(place, memory.WriteData));
        var slots = SlotsOf(place, memory, memory.WriteAddress);
        var lanes = Enumerable
            .Range(0, memory.WriteEnable.Width)
            .Select(lane => (_wide.Spread(_wide.Window(enables, lane, 1)[0], memory.LaneWidth), memory.LaneWidth));
        foreach (var (word, (mask, old)) in _wide.Concat(lanes, memory.Width).Zip(Load(memory, slots)).Index())
        {
            Writes.Add(
                new(
                    Any(enables),
                    slots[word],
                    _graph.Mux(Any(enables), _graph.Xor(old, _graph.And(mask, _graph.Xor(old, data[word]))), _graph.Zero)
                )
            );
        }
    }

    private Word[] Allocate(int width) =>
        [
            .. Enumerable
                .Range(0, WideArithmetic.WordsOf(width))
                .Select(word => _graph.State(SlotCount++, WideArithmetic.WidthOfWord(width, word))),
        ];
}
