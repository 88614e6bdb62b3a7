namespace HwGen.Model;

/// <summary>A port of a block in one clock: a lane of up to 128 bits for each party.</summary>
internal sealed class Pin(string name, int lanes, int width)
{
    private readonly UInt128[] _values = new UInt128[lanes];
    private readonly UInt128 _mask = width == 0 ? 0 : UInt128.MaxValue >> (128 - width);

    public string Name => name;
    public int Lanes => lanes;
    public int Width => width;

    /// <summary>What is stored is cut to the lane's width.</summary>
    public UInt128 this[int lane]
    {
        get => _values[lane];
        set => _values[lane] = value & _mask;
    }

    public bool IsSet(int lane = 0) => _values[lane] != 0;

    public int Number(int lane = 0) => (int)_values[lane];

    public void Set(int lane, bool isSet = true) => this[lane] = isSet ? UInt128.One : 0;

    public void SetNumber(int lane, int number) => this[lane] = (uint)number;

    /// <summary>Sets the lane, if there is one.</summary>
    public void Mark(int? lane)
    {
        if (lane is { } given && given < lanes)
            Set(given);
    }

    public void Clear() => Array.Clear(_values);
}
