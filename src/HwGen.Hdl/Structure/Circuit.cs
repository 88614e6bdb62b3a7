using System.Runtime.CompilerServices;

namespace HwGen.Hdl;

/// <summary>
/// A hardware module with one clock and a synchronous, active-high reset. Derive from it and describe the hardware in the
/// constructor. One circuit object can be instantiated any number of times, and becomes one Verilog module.
/// </summary>
public partial class Circuit
{
    /// <summary>Starts an empty circuit. The description heads its Verilog file.</summary>
    public Circuit(string name, string description = "", [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        Name = name;
        Description = description;
        Location = new(file, line);
        Clock = new(this, SignalKind.Input, "clk", 1, Location);
        Reset = new(this, SignalKind.Input, "rst", 1, Location);
    }

    /// <summary>The module's name, after the design's name in the Verilog.</summary>
    public string Name { get; }

    internal string Description { get; }

    internal SourceLocation Location { get; }

    internal Signal Clock { get; }

    internal Signal Reset { get; }

    internal List<Signal> Signals { get; } = [];

    internal List<Instance> Instances { get; } = [];

    internal List<Memory> Memories { get; } = [];

    /// <summary>Faults seen during construction; the checks add theirs when the design is emitted.</summary>
    internal List<Diagnostic> Faults { get; } = [];

    internal IEnumerable<Signal> Ports => Signals.Where(signal => signal.Kind is SignalKind.Input or SignalKind.Output);

    /// <summary>An input port, named <c>name_i</c>.</summary>
    public Value Input(string name, Shape shape, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Declare(SignalKind.Input, name, shape, new(file, line));

    /// <summary>An output port, named <c>name_o</c>, to be assigned later.</summary>
    public Value Output(string name, Shape shape, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Declare(SignalKind.Output, name, shape, new(file, line));

    /// <summary>An output port that carries <paramref name="value"/>.</summary>
    public Value Expose(string name, Value value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Driven(SignalKind.Output, name, value, new(file, line));

    /// <summary>
    /// An output port, packed into one vector, that exists only when the Verilog macro <c>HWGEN_OBSERVE</c> is defined.
    /// So does all logic that feeds nothing else.
    /// </summary>
    public Value Observe(string name, Value value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        var port = (Signal)Driven(SignalKind.Output, name, value.As(value.Width), new(file, line));
        port.IsObservation = true;
        return port;
    }

    /// <summary>A combinational signal, to be assigned later and under every condition.</summary>
    public Value Wire(string name, Shape shape, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Declare(SignalKind.Wire, name, shape, new(file, line));

    /// <summary>A wire that carries <paramref name="value"/>, unless a later conditional assignment applies.</summary>
    public Value Let(string name, Value value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Driven(SignalKind.Wire, name, value, new(file, line));

    /// <summary>A register, named <c>name_q</c>, that keeps its value unless assigned. Without <paramref name="reset"/> it starts unknown.</summary>
    public Value Register(string name, Shape shape, Value? reset = null, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Declare(SignalKind.Register, name, shape, new(file, line), reset?.Fit(shape, $"the reset value of '{name}'"));

    /// <summary>A register that holds what <paramref name="value"/> was one cycle earlier.</summary>
    public Value Delay(string name, Value value, Value? reset = null, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Driven(SignalKind.Register, name, value, new(file, line), reset?.Fit(value.Shape, $"the reset value of '{name}'"));

    /// <summary>Ports that receive a ready/valid stream.</summary>
    public ReadyValid InputStream(string name, Shape payload, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        DeclareStream(name, payload, SignalKind.Input, SignalKind.Output, new(file, line));

    /// <summary>Ports that send a ready/valid stream.</summary>
    public ReadyValid OutputStream(string name, Shape payload, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        DeclareStream(name, payload, SignalKind.Output, SignalKind.Input, new(file, line));

    /// <summary>A synchronous memory. With <paramref name="laneWidth"/>, a write has an enable for each lane of that many bits.</summary>
    public Memory Memory(string name, Shape shape, int depth, int? laneWidth = null, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        var memory = new Memory(this, name, shape, depth, laneWidth ?? shape.Width, new(file, line));
        Memories.Add(memory);
        return memory;
    }

    /// <summary>Places a finished circuit inside this one.</summary>
    public Instance<T> Instantiate<T>(string name, T circuit, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where T : Circuit
    {
        var instance = new Instance<T>(this, name, circuit, new(file, line));
        Instances.Add(instance);
        return instance;
    }

    internal Value Declare(SignalKind kind, string name, Shape shape, SourceLocation location, Value? reset = null)
    {
        if (shape is RecordShape record)
            return new Operation(Op.Concat, record, [.. record.Fields.Select(field => Declare(kind, $"{name}_{field.Name}", field.Shape, location, reset?[field.Name]))]);
        var signal = new Signal(this, kind, name, shape, location) { ResetValue = reset };
        Signals.Add(signal);
        return signal;
    }

    private ReadyValid DeclareStream(string name, Shape payload, SignalKind forward, SignalKind backward, SourceLocation location) => new(
        Declare(forward, $"{name}_valid", 1, location),
        Declare(backward, $"{name}_ready", 1, location),
        Declare(forward, payload is RecordShape ? name : $"{name}_data", payload, location));

    private Value Driven(SignalKind kind, string name, Value value, SourceLocation location, Value? reset = null)
    {
        var signal = Declare(kind, name, value.Shape, location, reset);

        // The signal means the same everywhere, even if it was declared inside a branch.
        InScope(Scope.Root, () => signal.Assign(value, location.File, location.Line));
        return signal;
    }
}
