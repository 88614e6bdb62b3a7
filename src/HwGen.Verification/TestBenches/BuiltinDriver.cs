using System.Numerics;
using HwGen.Hdl;

namespace HwGen.Verification;

internal sealed class BuiltinDriver : IPortDriver
{
    private readonly CompiledCircuit _circuit;
    private readonly CircuitState _state;
    private bool _isSettled;

    public BuiltinDriver(Circuit circuit, string? waves, Action<Check> report)
    {
        _circuit = new(circuit, withWaves: waves is not null);
        _state = new(_circuit, waves) { Reported = (_, check) => report(check) };
    }

    public void Set(Signal input, BigInteger bits)
    {
        foreach (var (word, slot) in _circuit.SlotsOf(input).Index())
            _state.Slots[slot] = (ulong)((bits >> (64 * word)) & ulong.MaxValue);
        _isSettled = false;
    }

    public BigInteger? Read(Signal port)
    {
        Settle();
        return Enumerable.Reverse(_circuit.SlotsOf(port)).Aggregate(BigInteger.Zero, (upper, slot) => (upper << 64) | _state.Slots[slot]);
    }

    public void Step()
    {
        Settle();
        _state.Edge();
        _isSettled = false;
    }

    public void Reset(int cycles)
    {
        _state.Reset(cycles);
        _isSettled = false;
    }

    public void Dispose() => _state.Dispose();

    private void Settle()
    {
        if (!_isSettled)
            _state.Settle();
        _isSettled = true;
    }
}
