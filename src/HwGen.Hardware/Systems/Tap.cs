using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

internal enum TapKind
{
    /// <summary>A row fired, or an impossible pair occurred.</summary>
    Row,

    /// <summary>The controller took a flit of data from an inbox.</summary>
    Taken,

    /// <summary>A flit left an outbox.</summary>
    Sent,
}

/// <summary>What a tap reports on, and in which node.</summary>
internal sealed record TapSource(TapKind Kind, ControllerShapes Controller, MessageClass? Class = null, int Node = 0)
{
    public string Name => Kind == TapKind.Sent ? $"sent_{Class!.Name}" : Kind.ToString().ToLowerInvariant();
}

/// <summary>A pair of observation ports: a valid bit and the bits of one event.</summary>
internal sealed record Tap(TapSource Source, Value Valid, Value Bits)
{
    public static Tap Create(Circuit circuit, TapSource source, Value valid, Value bits, string prefix = "") =>
        new(
            source,
            circuit.Observe($"observe_{prefix}{source.Name}_valid", valid),
            circuit.Observe($"observe_{prefix}{source.Name}", bits)
        );

    /// <summary>The same tap as ports of the circuit that holds <paramref name="instance"/>.</summary>
    public Tap Raise(Circuit parent, Instance instance, string prefix, int node = 0) =>
        Create(parent, Source with { Node = node }, instance[Valid], instance[Bits], $"{prefix}{Source.Controller.Table.Name}_");
}
