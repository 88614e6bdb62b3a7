using System.Runtime.CompilerServices;

namespace HwGen.Hdl;

/// <summary>
/// A circuit whose names come from the C# source: the module's from the class, and each signal's from its variable, so that
/// <c>Register(out var bitCount, 4)</c> becomes <c>bit_count_q</c>. Each method also returns what it declares, and otherwise
/// does what the method of the same name in <see cref="Circuit"/> does.
/// </summary>
public abstract class Component : Circuit
{
    /// <summary>Starts an empty module. The description heads its Verilog file.</summary>
    protected Component(string description = "", string name = "", [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        : base(name, description, file, line) { }

    /// <summary>An input port.</summary>
    protected Value Input(
        out Value port,
        Shape shape,
        [CallerArgumentExpression(nameof(port))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => port = Input(Identifiers.FromSource(source), shape, file, line);

    /// <summary>An output port, to be assigned later.</summary>
    protected Value Output(
        out Value port,
        Shape shape,
        [CallerArgumentExpression(nameof(port))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => port = Output(Identifiers.FromSource(source), shape, file, line);

    /// <summary>An output port that carries a value.</summary>
    protected Value Expose(
        out Value port,
        Value value,
        [CallerArgumentExpression(nameof(port))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => port = Expose(Identifiers.FromSource(source), value, file, line);

    /// <summary>A combinational signal, to be assigned later.</summary>
    protected Value Wire(
        out Value wire,
        Shape shape,
        [CallerArgumentExpression(nameof(wire))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => wire = Wire(Identifiers.FromSource(source), shape, file, line);

    /// <summary>A wire that carries a value.</summary>
    protected Value Let(
        out Value wire,
        Value value,
        [CallerArgumentExpression(nameof(wire))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => wire = Let(Identifiers.FromSource(source), value, file, line);

    /// <summary>A register.</summary>
    protected Value Register(
        out Value register,
        Shape shape,
        Value? reset = null,
        [CallerArgumentExpression(nameof(register))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => register = Register(Identifiers.FromSource(source), shape, reset, file, line);

    /// <summary>A register that holds what a value was one cycle earlier.</summary>
    protected Value Delay(
        out Value register,
        Value value,
        Value? reset = null,
        [CallerArgumentExpression(nameof(register))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => register = Delay(Identifiers.FromSource(source), value, reset, file, line);

    /// <summary>A constant that each instance can set.</summary>
    protected Value Parameter(
        out Value parameter,
        Shape shape,
        Value standard,
        [CallerArgumentExpression(nameof(parameter))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => parameter = Parameter(Identifiers.FromSource(source), shape, standard, file, line);

    /// <summary>Ports that receive a ready/valid stream.</summary>
    protected ReadyValid InputStream(
        out ReadyValid stream,
        Shape payload,
        [CallerArgumentExpression(nameof(stream))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => stream = InputStream(Identifiers.FromSource(source), payload, file, line);

    /// <summary>Ports that send a ready/valid stream.</summary>
    protected ReadyValid OutputStream(
        out ReadyValid stream,
        Shape payload,
        [CallerArgumentExpression(nameof(stream))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => stream = OutputStream(Identifiers.FromSource(source), payload, file, line);

    /// <summary>A synchronous memory.</summary>
    protected Memory Memory(
        out Memory memory,
        Shape shape,
        int depth,
        int? laneWidth = null,
        [CallerArgumentExpression(nameof(memory))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => memory = Memory(Identifiers.FromSource(source), shape, depth, laneWidth, file, line);

    /// <summary>A finished circuit inside this one.</summary>
    protected Instance<T> Instantiate<T>(
        out Instance<T> instance,
        T circuit,
        [CallerArgumentExpression(nameof(instance))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    )
        where T : Circuit => instance = Instantiate(Identifiers.FromSource(source), circuit, file, line);

    /// <summary>A state machine over a C# enum.</summary>
    protected StateMachine<TState> StateMachine<TState>(
        out StateMachine<TState> machine,
        TState initial,
        [CallerArgumentExpression(nameof(machine))] string source = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    )
        where TState : struct, Enum => machine = StateMachine(Identifiers.FromSource(source), initial, file, line);
}
