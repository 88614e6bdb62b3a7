using System.Numerics;

namespace HwGen.Hdl;

/// <summary>What a parent needs to know to instantiate a module.</summary>
internal sealed record ModuleHandle(string Name, bool HasClock, bool HasReset);

/// <summary>Turns one checked circuit into the declarations, assignments and blocks of a Verilog module.</summary>
internal sealed class ModuleLowering
{
    public const string AtClockEdge = "always @(posedge clk_i)";

    private static readonly string[] Guards = ["", "`ifndef SYNTHESIS", $"`ifdef {Verilog.ObservationMacro}"];

    private readonly Circuit _circuit;
    private readonly Netlist _netlist;
    private readonly ExpressionPrinter _expressions;
    private readonly StatementPrinter _statements;
    private readonly IReadOnlyDictionary<Circuit, ModuleHandle> _children;
    private readonly Dictionary<Signal, List<Signal>> _blockOf;
    private readonly List<MemoryLowering> _memories;

    public ModuleLowering(
        Circuit circuit,
        string designName,
        bool isTop,
        List<List<Signal>> sharedBlocks,
        IReadOnlyDictionary<Circuit, ModuleHandle> children
    )
    {
        _circuit = circuit;
        _children = children;
        _netlist = new(circuit, designName);
        _expressions = new(_netlist);
        _statements = new(_expressions);
        _blockOf = sharedBlocks.SelectMany(block => block.Select(signal => (signal, block))).ToDictionary();
        _memories = circuit.Memories.ConvertAll(memory => new MemoryLowering(memory, _netlist, _expressions));
        HasClock = isTop || circuit.Checks.Count > 0 || ReadsClock(Liveness.IsLive);
        HasReset = isTop || circuit.Checks.Count > 0 || ReadsReset(Liveness.IsLive);
    }

    public bool HasClock { get; }

    public bool HasReset { get; }

    private Liveness Liveness => _netlist.Liveness;

    private IEnumerable<Signal> Ports => ClockAndReset(_circuit, HasClock, HasReset).Concat(_circuit.Ports.Where(port => port.Width > 0));

    private IEnumerable<(Signal Signal, Value Standard)> Parameters =>
        _circuit.Parameters.Values.Where(parameter => parameter.Signal.Width > 0);

    public ModuleView Lower()
    {
        var instances = _circuit.Instances.ConvertAll(Instantiation);
        var sections = Enum.GetValues<Region>().Select(Section).ToList();
        foreach (
            var ((shape, number), (name, region)) in _expressions
                .Members.OrderBy(member => member.Key.Shape.Name, StringComparer.Ordinal)
                .ThenBy(member => member.Key.Number)
        )
        {
            sections[(int)region].Parameters.Add(new(name, ExpressionPrinter.Literal(number, shape.Width), $"[{shape.Width - 1}:0] "));
        }

        return new(
            [.. Layout.Comment(_circuit.Description)],
            $"{_circuit.Annotations}",
            [
                .. Parameters.Select(parameter => new BindingView(
                    parameter.Signal.Name,
                    _expressions.Print(parameter.Standard),
                    $"[{parameter.Signal.Width - 1}:0] "
                )),
            ],
            Partition(Ports, port => Declaration(port, port.Kind == SignalKind.Input ? "input  " : "output ")),
            sections[0],
            sections[1..],
            instances
        );
    }

    private static ListView<T> Partition<T>(IEnumerable<Signal> signals, Func<Signal, T> view) =>
        new(
            [.. signals.Where(signal => !signal.IsObservation).Select(view)],
            [.. signals.Where(signal => signal.IsObservation).Select(view)]
        );

    private static bool IsProcedural(Value value) =>
        value is Signal { Kind: SignalKind.Register or SignalKind.MemoryRead } or Signal { IsCombinational: true, OnlyDriver: null };

    private static IEnumerable<Signal> ClockAndReset(Circuit circuit, bool clock, bool reset) =>
        new[] { clock ? circuit.Clock : null, reset ? circuit.Reset : null }.OfType<Signal>();

    private bool ReadsClock(Func<object, bool> counts) =>
        _circuit.Signals.Exists(signal => signal.Kind is SignalKind.Register or SignalKind.MemoryRead && counts(signal))
        || _circuit.Instances.Exists(instance => _children[instance.Definition].HasClock);

    private bool ReadsReset(Func<object, bool> counts) =>
        _circuit.Signals.Exists(signal => signal.ResetValue is not null && counts(signal))
        || _circuit.Memories.Exists(memory => memory.Contents is not null && counts(memory.WriteEnable))
        || _circuit.Instances.Exists(instance => _children[instance.Definition].HasReset);

    private DeclarationView Declaration(Value value, string direction = "") =>
        new(
            $"{(value as Signal)?.Annotations}{direction}{(IsProcedural(value) ? "reg " : "wire")}",
            ExpressionPrinter.Dimension(value.Width),
            _expressions.Print(value)
        );

    private InstanceView Instantiation(Instance instance)
    {
        var module = _children[instance.Definition];
        List<BindingView> arguments =
        [
            .. (instance.Definition as BlackBox)?.Settings.Select(setting => new BindingView(setting.Key, setting.Value)) ?? [],
            .. instance
                .Arguments.Where(argument => argument.Key.Width > 0)
                .Select(argument => new BindingView(argument.Key.Name, _expressions.Print(argument.Value))),
        ];
        var connections = Partition(instance.OuterSides.Where(signal => signal.Width > 0), signal => new BindingView(
            Identifiers.OfPort(signal.Connection!.Value.Port),
            _netlist.NameOf(signal) ?? _expressions.Print(signal.Assignments[0].Value)
        ));
        connections.Always.InsertRange(
            0,
            ClockAndReset(instance.Definition, module.HasClock, module.HasReset)
                .Zip(ClockAndReset(_circuit, module.HasClock, module.HasReset), (inner, outer) =>
                    new BindingView(Identifiers.OfPort(inner), Identifiers.OfPort(outer))
                )
        );
        return new($"{instance.Annotations}{module.Name}", _netlist.Scope.Claim($"u_{instance.Name}"), arguments, connections);
    }

    private SectionView Section(Region region)
    {
        _expressions.Region = region;
        var section = new SectionView(Guards[(int)region]);
        var declared = _netlist.Declared.FindAll(value => Liveness.RegionOf(value) == region);
        List<Value> driven =
        [
            .. declared,
            .. Ports.Where(port =>
                port.Kind == SignalKind.Output && port.IsObservation == (region == Region.Observation) && region != Region.Checks
            ),
        ];
        section.Declarations.AddRange(declared.Select(value => Declaration(value)));
        foreach (var value in driven.Where(value => value is Operation or Signal { OnlyDriver: not null }))
        {
            section.Assigns.Add(
                new(
                    _expressions.Print(value),
                    value is Signal { OnlyDriver: { } driver } ? _expressions.Print(driver) : _expressions.Define(value)
                )
            );
        }

        var signals = driven.OfType<Signal>().ToList();
        foreach (
            var block in signals
                .Where(signal => signal.IsCombinational && IsProcedural(signal))
                .GroupBy(signal => (object?)_blockOf.GetValueOrDefault(signal) ?? signal)
        )
        {
            section.Blocks.Add(new("always @*", _statements.Print(BranchStatement.Nest(block))));
        }

        AddRegisters(section, signals.FindAll(signal => signal.Kind == SignalKind.Register));
        _memories.ForEach(memory => memory.AddTo(section, region));
        if (region == Region.Checks && _circuit.Checks.Count > 0)
            section.Blocks.Add(new(AtClockEdge, [.. _circuit.Checks.SelectMany(Report)]));

        IEnumerable<Value> given =
            region == Region.Design
                ? [.. Ports.Where(port => port.Kind == SignalKind.Input), .. Parameters.Select(parameter => parameter.Signal)]
                : [];
        AddUnusedBits(section, region, [.. declared.Where(value => value is not Signal { Kind: SignalKind.InstanceInput }), .. given]);
        return section;
    }

    private IEnumerable<string> Report(Check check) =>
        [
            $"if (!rst_i && {_expressions.Print(check.Fires)}{(check.IsCover ? "" : " !== 1'b0")}) begin",
            $"  $display({Layout.Quote($"{(check.IsCover ? Check.Covered : Check.Failed)}%m: {check.Text.Replace("%", "%%", StringComparison.Ordinal)}")});",
            .. check.IsCover ? Array.Empty<string>() : ["  $stop;"],
            "end",
        ];

    private void AddRegisters(SectionView section, List<Signal> registers)
    {
        var lines = _statements.Print(BranchStatement.Nest(registers));
        var resets = registers
            .Where(register => register.ResetValue is not null)
            .Select(register => $"  {_expressions.Print(register)} <= {_expressions.Print(register.ResetValue!)};")
            .ToList();
        if (resets.Count > 0)
            lines.AddRange(["if (rst_i) begin", .. resets, "end"]);
        if (lines.Count > 0)
            section.Blocks.Add(new(AtClockEdge, lines));
    }

    /// <summary>Dead logic is gone by now, but a port or part of a vector may have no reader. The module lists such bits in one wire.</summary>
    private void AddUnusedBits(SectionView section, Region region, List<Value> candidates)
    {
        if (candidates.Count == 0)
            return;
        bool IsReader(object node) => Liveness.RegionOf(node) == region;
        var read = _netlist.BitsRead(IsReader);
        read[_circuit.Clock] = ReadsClock(IsReader) ? 1 : 0;
        read[_circuit.Reset] = ReadsReset(IsReader) ? 1 : 0;
        _circuit.Checks.ForEach(check => read[check.Fires] = 1);
        var unused = candidates.SelectMany(value => UnreadRanges(value, read.GetValueOrDefault(value))).ToList();
        if (unused.Count == 0)
            return;
        var name = _netlist.Scope.Claim("unused_bits");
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
