using System.Numerics;

namespace HwGen.Hdl;

/// <summary>What a parent needs to know to instantiate a module.</summary>
internal sealed record ModuleHandle(string Name, bool HasClock, bool HasReset);

/// <summary>Turns one checked circuit into the declarations, assignments and blocks of a Verilog module.</summary>
internal sealed class ModuleLowering
{
    private readonly Circuit _circuit;
    private readonly Netlist _netlist;
    private readonly ExpressionPrinter _expressions;
    private readonly StatementPrinter _statements;
    private readonly IReadOnlyDictionary<Circuit, ModuleHandle> _children;
    private readonly Dictionary<Signal, List<Signal>> _blockOf;
    private readonly Dictionary<Memory, string> _memoryNames;

    public ModuleLowering(Circuit circuit, string designName, bool isTop, List<List<Signal>> sharedBlocks, IReadOnlyDictionary<Circuit, ModuleHandle> children)
    {
        _circuit = circuit;
        _children = children;
        _netlist = new(circuit, designName);
        _expressions = new(_netlist);
        _statements = new(_expressions);
        _blockOf = sharedBlocks.SelectMany(block => block.Select(signal => (signal, block))).ToDictionary();
        _memoryNames = circuit.Memories.ToDictionary(memory => memory, memory => _netlist.Scope.Claim(memory.Name));
        HasClock = isTop || ReadsClock(Liveness.IsLive);
        HasReset = isTop || ReadsReset(Liveness.IsLive);
    }

    public bool HasClock { get; }

    public bool HasReset { get; }

    private Liveness Liveness => _netlist.Liveness;

    private IEnumerable<Signal> Ports => ClockAndReset(HasClock, HasReset).Concat(_circuit.Ports.Where(port => port.Width > 0));

    public ModuleView Lower()
    {
        var instances = _circuit.Instances.ConvertAll(Instantiation);
        var (design, observation) = (Section(observed: false), Section(observed: true));
        foreach (var ((shape, number), (name, isObserved)) in _expressions.Members.OrderBy(member => member.Key.Shape.Name, StringComparer.Ordinal).ThenBy(member => member.Key.Number))
            (isObserved ? observation : design).Parameters.Add(new(name, ExpressionPrinter.Literal(number, shape.Width), $"[{shape.Width - 1}:0] "));

        var ports = Partition(Ports, port => Declaration(port, port.Kind == SignalKind.Input ? "input  " : "output "));
        return new([.. Layout.Comment(_circuit.Description)], ports, design, observation, instances);
    }

    private static ListView<T> Partition<T>(IEnumerable<Signal> signals, Func<Signal, T> view) =>
        new([.. signals.Where(signal => !signal.IsObservation).Select(view)], [.. signals.Where(signal => signal.IsObservation).Select(view)]);

    private static string Range(int width) => width == 1 ? "" : $"[{width - 1}:0] ";

    private static bool IsProcedural(Value value) =>
        value is Signal { Kind: SignalKind.Register or SignalKind.MemoryRead } or Signal { IsCombinational: true, OnlyDriver: null };

    private IEnumerable<Signal> ClockAndReset(bool clock, bool reset) =>
        new[] { clock ? _circuit.Clock : null, reset ? _circuit.Reset : null }.OfType<Signal>();

    private bool ReadsClock(Func<object, bool> counts) =>
        _circuit.Signals.Exists(signal => signal.Kind is SignalKind.Register or SignalKind.MemoryRead && counts(signal))
        || _circuit.Instances.Exists(instance => _children[instance.Definition].HasClock);

    private bool ReadsReset(Func<object, bool> counts) =>
        _circuit.Signals.Exists(signal => signal.ResetValue is not null && counts(signal))
        || _circuit.Instances.Exists(instance => _children[instance.Definition].HasReset);

    private DeclarationView Declaration(Value value, string direction = "") =>
        new(direction + (IsProcedural(value) ? "reg " : "wire"), Range(value.Width), _expressions.Print(value));

    private InstanceView Instantiation(Instance instance)
    {
        var module = _children[instance.Definition];
        var signals = ClockAndReset(module.HasClock, module.HasReset).Concat(instance.OuterSides.Where(signal => signal.Width > 0));
        return new(module.Name, _netlist.Scope.Claim($"u_{instance.Name}"), Partition(signals, signal => new BindingView(
            Identifiers.OfPort(signal.Connection?.Port ?? signal),
            _netlist.NameOf(signal) ?? _expressions.Print(signal.Assignments[0].Value))));
    }

    private SectionView Section(bool observed)
    {
        _expressions.IsPrintingObservation = observed;
        var declared = _netlist.Declared.FindAll(value => Liveness.IsObserved(value) == observed);
        List<Value> driven = [.. declared, .. Ports.Where(port => port.Kind == SignalKind.Output && port.IsObservation == observed)];
        var section = new SectionView(declared.ConvertAll(value => Declaration(value)), [], []);

        foreach (var value in driven.Where(value => value is Operation or Signal { OnlyDriver: not null }))
            section.Assigns.Add(new(_expressions.Print(value), value is Signal { OnlyDriver: { } driver } ? _expressions.Print(driver) : _expressions.Define(value)));

        var signals = driven.OfType<Signal>().ToList();
        foreach (var block in signals.Where(signal => signal.IsCombinational && IsProcedural(signal)).GroupBy(signal => (object?)_blockOf.GetValueOrDefault(signal) ?? signal))
            section.Blocks.Add(new("@*", _statements.Print(BranchStatement.Nest(block))));
        AddRegisters(section, signals.FindAll(signal => signal.Kind == SignalKind.Register));
        foreach (var memory in _circuit.Memories)
            AddMemory(section, memory, observed);
        AddUnusedBits(section, [.. declared.Where(value => value is not Signal { Kind: SignalKind.InstanceInput }), .. Ports.Where(port => port.Kind == SignalKind.Input && !observed)], observed);
        return section;
    }

    private void AddRegisters(SectionView section, List<Signal> registers)
    {
        var lines = _statements.Print(BranchStatement.Nest(registers));
        var resets = registers.SelectMany(register => register.ResetValue is { } reset ? [$"  {_expressions.Print(register)} <= {_expressions.Print(reset)};"] : Array.Empty<string>()).ToList();
        if (resets.Count > 0)
            lines.AddRange(["if (rst_i) begin", .. resets, "end"]);
        if (lines.Count > 0)
            section.Blocks.Add(new("@(posedge clk_i)", lines));
    }

    private void AddMemory(SectionView section, Memory memory, bool observed)
    {
        var reads = memory.Reads.FindAll(read => Liveness.IsLive(read.Data));
        if (reads.Count == 0)
            return;

        var name = _memoryNames[memory];
        List<string> lines = [];
        if (reads.TrueForAll(read => Liveness.IsObserved(read.Data)) == observed)
        {
            section.Declarations.Add(new("reg ", Range(memory.Width), name, $" [0:{memory.Depth - 1}]"));
            var lanes = memory.WriteEnable.Width;
            for (var lane = 0; lane < lanes; lane++)
            {
                var (enable, bits) = lanes == 1 ? ("", "") : ($"[{lane}]", ExpressionPrinter.Range(lane * memory.LaneWidth, memory.LaneWidth));
                lines.Add($"if ({_expressions.Print(memory.WriteEnable)}{enable}) {Word(memory.WriteAddress)}{bits} <= {_expressions.Print(memory.WriteData)}{bits};");
            }
        }

        lines.AddRange(reads.Where(read => Liveness.IsObserved(read.Data) == observed).Select(read => $"{_expressions.Print(read.Data)} <= {Word(read.Address)};"));
        if (lines.Count > 0)
            section.Blocks.Add(new("@(posedge clk_i)", lines));

        string Word(Value address) => $"{name}[{(address.Width == 0 ? "0" : _expressions.Print(address))}]";
    }

    /// <summary>Dead logic is gone by now, but a port or part of a vector may have no reader. The module lists such bits in one wire.</summary>
    private void AddUnusedBits(SectionView section, List<Value> candidates, bool observed)
    {
        Func<object, bool> isReader = observed ? Liveness.IsLive : Liveness.IsFunctional;
        var read = _netlist.BitsRead(isReader);
        read[_circuit.Clock] = ReadsClock(isReader) ? 1 : 0;
        read[_circuit.Reset] = ReadsReset(isReader) ? 1 : 0;
        var unused = candidates.SelectMany(value => UnreadRanges(value, read.GetValueOrDefault(value))).ToList();
        if (unused.Count == 0)
            return;
        var name = _netlist.Scope.Claim(observed ? "unused_observed_bits" : "unused_bits");
        section.Declarations.Add(new("wire", "", name));
        section.Assigns.Add(new(name, $"&{{1'b0, {string.Join(", ", unused)}}}"));
    }

    private IEnumerable<string> UnreadRanges(Value value, BigInteger read)
    {
        var name = _expressions.Print(value);
        var unread = Constant.Ones(value.Width) & ~read;
        while (!unread.IsZero)
        {
            var offset = (int)BigInteger.TrailingZeroCount(unread);
            var width = (int)BigInteger.TrailingZeroCount((unread >> offset) + 1);
            yield return width == value.Width ? name : name + ExpressionPrinter.Range(offset, width);
            unread ^= Constant.Ones(width) << offset;
        }
    }
}
