namespace HwGen.Hdl;

internal enum SignalKind
{
    Input,
    Output,
    Wire,
    Register,
    InstanceInput,
    InstanceOutput,
    MemoryRead,
    Parameter,
}

/// <summary>A named value of one circuit. Records are split before they get here.</summary>
internal sealed class Signal(Circuit owner, SignalKind kind, string name, Shape shape, SourceLocation location) : Value(shape)
{
    public Circuit Circuit => owner;

    public SignalKind Kind => kind;

    public string Name => name;

    public SourceLocation Location => location;

    /// <summary>In source order. An unconditional assignment can only be the first.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>Also true when every assignment stood under a condition that is constant 0.</summary>
    public bool WasAssigned { get; set; }

    public Value? ResetValue { get; set; }

    public Annotations Annotations { get; } = [];

    /// <summary>An output that exists only in simulation, or the parent's side of one.</summary>
    public bool IsObservation { get; set; }

    /// <summary>A port of a standard bus, which tools know by its name, takes no suffix.</summary>
    public bool HasExactName { get; set; }

    /// <summary>For the parent's side of an instance's port: the instance, and the port inside it.</summary>
    public (Instance Instance, Signal Port)? Connection { get; set; }

    public MemoryRead? Read { get; set; }

    public bool IsCombinational => kind is SignalKind.Output or SignalKind.Wire or SignalKind.InstanceInput;

    /// <summary>The driver, where one expression gives the value under all conditions.</summary>
    public Value? OnlyDriver => IsCombinational && Assignments is [{ Scope: null } only] ? only.Value : null;

    internal override string Describe() => $"'{name}' ({Shape})";
}
