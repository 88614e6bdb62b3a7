namespace HwGen.Hdl;

/// <summary>A design compiled for the built-in simulator. Any number of <see cref="CircuitState"/>s can run it.</summary>
internal sealed class CompiledCircuit
{
    private readonly Dictionary<Value, int[]> _ports;

    /// <param name="top">The design.</param>
    /// <param name="withWaves">Keeps every named signal, which is slower.</param>
    public CompiledCircuit(Circuit top, bool withWaves)
    {
        Design = new(top);
        var ports = top.Ports.ToDictionary(port => (Value)port, port => Design.Require(Design.Top, port));
        var checks = Design
            .Top.All.SelectMany(place => place.Circuit.Checks.Select(check => (place, check, Fires: Design.Require(place, check.Fires)[0])))
            .ToList();
        var traced = Design
            .Top.All.Where(_ => withWaves)
            .SelectMany(place =>
                place
                    .Circuit.Signals.Where(signal => signal is { Width: > 0, Connection: null })
                    .Select(signal => (place, signal, Words: Design.Require(place, signal)))
            )
            .ToList();
        var anyCheck = Design.Any(checks.Select(check => check.Fires));
        Code = new(
            Design,
            [
                anyCheck,
                .. ports.Values.SelectMany(words => words),
                .. checks.Select(check => check.Fires),
                .. traced.SelectMany(signal => signal.Words),
            ]
        );

        _ports = ports.ToDictionary(port => port.Key, port => Array.ConvertAll(port.Value, Code.SlotOf));
        AnyCheckSlot = Code.SlotOf(anyCheck);
        Checks = checks.ConvertAll(check => (check.place.Path, check.check, Code.SlotOf(check.Fires)));
        Traced = traced.ToLookup(signal => signal.place, signal => (signal.signal, Array.ConvertAll(signal.Words, Code.SlotOf)));
    }

    public FlatDesign Design { get; }

    public IlCompiler Code { get; }

    public int AnyCheckSlot { get; }

    public List<(string Path, Check Check, int Slot)> Checks { get; }

    public ILookup<Placement, (Signal Signal, int[] Slots)> Traced { get; }

    /// <summary>Where a port of the top is in the state, a slot per 64 bits.</summary>
    public int[] SlotsOf(Value port) => _ports[port];
}
