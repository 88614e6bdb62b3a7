using System.Numerics;
using HwGen.Hdl;

namespace HwGen.Verification;

/// <summary>A test bench was misused, waited in vain, read unknown bits, or met a failed assertion.</summary>
public sealed class TestBenchException : Exception
{
    internal TestBenchException(string message)
        : base(message) { }
}

/// <summary>Drives and reads the ports of a circuit, one clock cycle at a time. The same test runs unchanged on every <see cref="Simulator"/>.</summary>
public sealed class TestBench : IDisposable
{
    private const int ResetCycles = 2;

    private readonly Circuit _circuit;
    private readonly IPortDriver _driver;
    private readonly HashSet<string> _covered = [];
    private string? _failure;

    /// <summary>Builds the simulation, sets every input to 0 and resets the circuit.</summary>
    /// <param name="circuit">What to test.</param>
    /// <param name="simulator">What runs it.</param>
    /// <param name="waves">A VCD file to write; it is complete once the bench is disposed.</param>
    /// <exception cref="ElaborationException">The circuit has faults.</exception>
    /// <exception cref="Toolchain.ToolException">The simulator is missing or broke.</exception>
    public TestBench(Circuit circuit, Simulator simulator = Simulator.Builtin, string? waves = null)
    {
        if (waves is not null && !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(waves))))
            throw new TestBenchException($"There is no folder for {waves}. Create it first.");
        _circuit = circuit;
        _driver = simulator.Outside() is { } outside
            ? new OutsideDriver(circuit, outside, waves, Report)
            : new BuiltinDriver(circuit, waves, Report);
        Reset();
    }

    /// <summary>The clock edges so far, not counting those in reset.</summary>
    public long Cycle { get; private set; }

    /// <summary>The names of the covers that have been reached.</summary>
    public IReadOnlySet<string> Covered => _covered;

    /// <summary>Drives an input, or a record of inputs, until it is set again. The value is a number, a bool, an enum member or a constant record.</summary>
    public void Set(Value input, Value value)
    {
        var fitted = value.Fit(input.Shape, input is Signal signal ? $"'{signal.Name}'" : "a record").As(input.Width);
        if (fitted.KnownBits is not { } bits)
        {
            throw new TestBenchException(
                (fitted as Mistake)?.Diagnostic.Message
                    ?? $"An input can only be set to a constant, but this is {value.Describe()}. Read it first."
            );
        }

        foreach (var port in PortsOf(input))
        {
            _driver.Set(
                port.Kind == SignalKind.Input ? port : throw new TestBenchException($"'{port.Name}' is an output. Only inputs can be set."),
                bits & Constant.Ones(port.Width)
            );
            bits >>= port.Width;
        }
    }

    /// <summary>The value of a port now, after all inputs set so far. A signed port can be negative; a record is packed, first field lowest.</summary>
    public BigInteger Read(Value port)
    {
        var bits = PortsOf(port)
            .Reverse()
            .Aggregate(BigInteger.Zero, (upper, part) =>
                (upper << part.Width)
                | (
                    _driver.Read(part)
                    ?? throw new TestBenchException(
                        $"'{part.Name}' has unknown bits in cycle {Cycle}. Reset or write what it comes from, or read it only when it is valid."
                    )
                )
            );
        return Constant.NumberOf(bits, port.Shape);
    }

    /// <summary>Takes rising clock edges.</summary>
    /// <exception cref="TestBenchException">An assertion of the circuit failed.</exception>
    public void Step(int cycles = 1)
    {
        for (var i = 0; i < cycles; i++, Cycle++)
        {
            if (_failure is null)
                _driver.Step();
            if (_failure is not null)
                throw new TestBenchException(_failure);
        }
    }

    /// <summary>Steps until a port has a value, which it may have already. Returns the cycles that took.</summary>
    /// <exception cref="TestBenchException">It did not happen within <paramref name="mostCycles"/>.</exception>
    public int Await(Value port, Value value, int mostCycles = 10_000)
    {
        var wanted = value.Fit(port.Shape, "the port").As(port.Width).KnownBits
            ?? throw new TestBenchException($"{port.Describe()} can never be {value.Describe()}. Wait for a constant that fits.");
        for (var waited = 0; ; waited++, Step())
        {
            if (Read(port) == Constant.NumberOf(wanted, port.Shape))
                return waited;
            if (waited >= mostCycles)
            {
                throw new TestBenchException(
                    $"{port.Describe()} did not become {wanted} within {mostCycles} cycles; in cycle {Cycle} it is {Read(port)}."
                );
            }
        }
    }

    /// <summary>Holds reset for two cycles. The inputs stay as they are.</summary>
    public void Reset() => _driver.Reset(ResetCycles);

    /// <summary>Ends the simulation.</summary>
    public void Dispose() => _driver.Dispose();

    private IEnumerable<Signal> PortsOf(Value value) =>
        value
            .Leaves()
            .Where(leaf => leaf.Width > 0)
            .Select(leaf =>
                leaf is Signal { Kind: SignalKind.Input or SignalKind.Output } port && port.Circuit == _circuit
                    ? port
                    : throw new TestBenchException(
                        $"{leaf.Describe()} is not a port of this '{_circuit.Name}'. Use a whole port of the very circuit object that the bench was given."
                    )
            );

    private void Report(Check check)
    {
        if (check.IsCover)
            _covered.Add(check.Text);
        else
            _failure ??= $"{check.Location}: assertion failed in cycle {Cycle}: {check.Text}";
    }
}
