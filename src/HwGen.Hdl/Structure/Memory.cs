namespace HwGen.Hdl;

/// <summary>What a read returns when its word is written at the same clock edge.</summary>
public enum ReadDuringWrite
{
    /// <summary>The word as it was before the write.</summary>
    OldData,

    /// <summary>The word as written. The bypass is explicit logic, so simulation and synthesis agree.</summary>
    NewData,
}

/// <summary>A synchronous RAM with one write port, in the form that FPGA tools infer as block RAM. It starts unknown.</summary>
public sealed class Memory
{
    private readonly Circuit _owner;
    private readonly Shape _shape;
    private Value? _lastWritten;

    internal Memory(Circuit owner, string name, Shape shape, int depth, int laneWidth, SourceLocation location)
    {
        if (depth < 1 || (shape.Width > 0 && (laneWidth < 1 || shape.Width % laneWidth != 0)))
            throw new ElaborationException([new(location, $"memory '{name}' needs a depth of 1 or more, and lanes that divide its {shape.Width} bits.")]);
        (_owner, _shape, Name, Depth, LaneWidth, Location) = (owner, shape, name, depth, laneWidth, location);
        WriteEnable = owner.Declare(SignalKind.Wire, $"{name}_write", shape.Width == 0 ? 1 : shape.Width / laneWidth, location);
        WriteAddress = owner.Declare(SignalKind.Wire, $"{name}_write_address", Shape.Below(depth), location);
        WriteData = owner.Declare(SignalKind.Wire, $"{name}_write_data", shape.Width, location);
    }

    internal string Name { get; }

    internal int Depth { get; }

    internal int Width => _shape.Width;

    internal int LaneWidth { get; }

    internal SourceLocation Location { get; }

    internal Value WriteEnable { get; }

    internal Value WriteAddress { get; }

    internal Value WriteData { get; }

    internal List<MemoryRead> Reads { get; } = [];

    /// <summary>Connects the write port. <paramref name="enable"/> has one bit per lane. Call it once.</summary>
    public void Write(Value enable, Value address, Value data)
    {
        WriteEnable.Assign(enable, Location.File, Location.Line);
        WriteAddress.Assign(address, Location.File, Location.Line);
        WriteData.Assign(data.Fit(_shape, $"memory '{Name}'").As(Width), Location.File, Location.Line);
    }

    /// <summary>Adds a read port, and returns the word that <paramref name="address"/> named one cycle earlier.</summary>
    public Value Read(Value address, ReadDuringWrite rule)
    {
        var (file, line) = Location;
        address = _owner.Let($"{Name}_read_address", address.Fit(WriteAddress.Shape, $"the address of memory '{Name}'"), file, line);
        var stored = (Signal)_owner.Declare(SignalKind.MemoryRead, $"{Name}_read", Width, Location);
        Reads.Add(stored.Read = new(this, address, stored));
        if (rule == ReadDuringWrite.OldData || Width == 0)
            return stored.As(_shape);

        var bypass = _owner.Delay($"{Name}_bypass", Value.Mux(address == WriteAddress, WriteEnable, 0), null, file, line);
        var written = _lastWritten ??= _owner.Delay($"{Name}_written", WriteData, null, file, line);
        var lanes = written.Split(LaneWidth).Zip(stored.Split(LaneWidth), bypass.Split(1)).Select(lane => Value.Mux(lane.Third, lane.First, lane.Second));
        return _owner.Let($"{Name}_word", Value.Concat(lanes), file, line).As(_shape);
    }
}

internal sealed record MemoryRead(Memory Memory, Value Address, Signal Data);
