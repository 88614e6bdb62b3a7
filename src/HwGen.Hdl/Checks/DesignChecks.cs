namespace HwGen.Hdl;

/// <summary>Runs every check on a design, and reports all of its faults together.</summary>
internal static class DesignChecks
{
    public static void Run(IReadOnlyList<Circuit> hierarchy)
    {
        List<Diagnostic> faults = [];
        var paths = new CombinationalPaths();
        foreach (var circuit in hierarchy)
        {
            faults.AddRange([.. circuit.Faults, .. Expressions(circuit), .. Drivers(circuit), .. Names(circuit)]);
            faults.AddRange(paths.Trace(circuit, [], isTop: circuit == hierarchy[^1]).Select(Loop));
        }

        if (faults.Count > 0)
            throw new ElaborationException(faults);
    }

    private static IEnumerable<Diagnostic> Expressions(Circuit circuit)
    {
        foreach (var node in Graph.PostOrder(circuit.Signals, node => node is Signal signal && signal.Owner != circuit ? [] : Graph.Reads(node)))
        {
            if (node is Mistake mistake)
                yield return mistake.Diagnostic;
            else if (node is Signal signal && signal.Owner != circuit)
                yield return new(signal.Location, $"'{circuit.Name}' reads '{signal.Name}', which belongs to '{signal.Owner.Name}'. Pass it through a port, and use instance[port].");
        }
    }

    private static IEnumerable<Diagnostic> Drivers(Circuit circuit)
    {
        foreach (var signal in circuit.Signals.Where(signal => signal.Width > 0))
        {
            if (signal.IsCombinational && !signal.WasAssigned)
                yield return new(signal.Location, $"nothing drives '{signal.Name}'. Assign it.");
            else if (signal.IsCombinational && signal.OnlyDriver is null && !AlwaysAssigns(BranchStatement.Nest([signal])))
                yield return new(signal.Location, $"'{signal.Name}' is not assigned under every condition, which would make a latch. Assign a default first, or add Otherwise or Default.");
            else if (signal is { Kind: SignalKind.Register, Assignments: [], ResetValue: null })
                yield return new(signal.Location, $"register '{signal.Name}' never gets a value. Assign it, or give it a reset value.");
        }
    }

    private static bool AlwaysAssigns(List<Statement> body) => body.Exists(statement =>
        statement is not BranchStatement branch
        || (branch.Branch.IsClosed && branch.Bodies.Count == branch.Branch.Arms.Count && branch.Bodies.Values.All(AlwaysAssigns)));

    private static IEnumerable<Diagnostic> Names(Circuit circuit)
    {
        IEnumerable<(string Name, SourceLocation Location)> declared =
        [
            (circuit.Name, circuit.Location),
            .. circuit.Signals.Where(signal => signal.Connection is null).Select(signal => (signal.Name, signal.Location)),
            .. circuit.Instances.Select(instance => (instance.Name, instance.Location)),
        ];
        foreach (var (name, location) in declared.Where(item => !Identifiers.IsWellFormed(item.Name)))
            yield return new(location, $"'{name}' cannot be a Verilog name. Use letters, digits and '_', and start with a letter.");

        HashSet<string> taken = [];
        foreach (var port in circuit.Ports.Prepend(circuit.Reset).Prepend(circuit.Clock).Where(port => !taken.Add(Identifiers.OfPort(port))))
            yield return new(port.Location, $"'{circuit.Name}' already has a port '{Identifiers.OfPort(port)}'. Rename this one.");
    }

    private static Diagnostic Loop(List<object> cycle)
    {
        var signals = cycle.OfType<Signal>().ToList();
        var route = string.Join(" -> ", signals.Append(signals[0]).Select(signal => signal.Name));
        return new(signals[0].Location, $"combinational loop: {route}. Put a register on this path.");
    }
}
