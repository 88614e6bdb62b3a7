namespace HwGen.Hdl;

/// <summary>One run of a compiled circuit. It has two states per bit; what has no reset starts as junk, the same in every run.</summary>
internal sealed class CircuitState : IDisposable
{
    private readonly CompiledCircuit _circuit;
    private readonly VcdWriter? _waves;
    private readonly long _firstTraced;

    public CircuitState(CompiledCircuit circuit, string? wavesPath = null, long firstTraced = 0)
    {
        (_circuit, _firstTraced) = (circuit, firstTraced);
        Slots = new ulong[circuit.Code.SlotCount];
        var junk = 1UL;
        ulong Junk() => junk = ((junk * 6364136223846793005) + 1442695040888963407) ^ (junk >> 29);
        foreach (var (state, _) in circuit.Design.Registers)
            Slots[state.Number] = Junk() & state.PossibleBits;
        foreach (var (memory, first) in circuit.Design.Memories)
        {
            var words = WideArithmetic.WordsOf(memory.Width);
            for (var i = 0; i < memory.Depth * words; i++)
            {
                var bits = memory.Contents is { } contents
                    ? (ulong)((contents.ElementAtOrDefault(i / words) >> (i % words * 64)) & ulong.MaxValue)
                    : Junk();
                Slots[first + i] = bits & WordGraph.MaskOf(WideArithmetic.WidthOfWord(memory.Width, i % words));
            }
        }

        _waves = wavesPath is null ? null : new(wavesPath, circuit);
    }

    /// <summary>Inputs are written here, and after <see cref="Settle"/> outputs are read here.</summary>
    public ulong[] Slots { get; }

    /// <summary>The clock edges so far, less those in reset.</summary>
    public long Cycle { get; private set; }

    /// <summary>Told of each assertion that fails and each cover that is reached, with the path of its instance.</summary>
    public Action<string, Check>? Reported { get; init; }

    public void Settle() => Run(_circuit.Code.Settle);

    /// <summary>Takes a clock edge. The state must be settled.</summary>
    public void Edge()
    {
        if (Cycle >= _firstTraced)
            _waves?.Sample(Cycle, Slots);
        if (Slots[_circuit.AnyCheckSlot] != 0)
        {
            foreach (var (path, check, _) in _circuit.Checks.Where(check => Slots[check.Slot] != 0))
                Reported?.Invoke(path, check);
        }

        Run(_circuit.Code.Edge);
        Cycle++;
    }

    public void Reset(int cycles)
    {
        Slots[_circuit.Design.Reset.Number] = 1;
        for (var i = 0; i < cycles; i++)
        {
            Settle();
            Run(_circuit.Code.Edge);
        }

        Slots[_circuit.Design.Reset.Number] = 0;
    }

    public void Dispose() => _waves?.Dispose();

    private void Run(StateCode[] code)
    {
        foreach (var part in code)
            part(ref Slots[0]);
    }
}
