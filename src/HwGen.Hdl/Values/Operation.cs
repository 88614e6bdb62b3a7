namespace HwGen.Hdl;

internal enum Op
{
    Not,
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    ShiftLeft,
    ShiftRight,
    AnyBit,
    AllBits,
    Parity,

    /// <summary>Operands: the condition, the value when set, the value when clear.</summary>
    Mux,

    /// <summary>Operands lowest first.</summary>
    Concat,

    /// <summary>Bits from <see cref="Operation.Offset"/> up. A slice of the whole only changes the shape.</summary>
    Slice,

    /// <summary>As many copies as fill the width.</summary>
    Repeat,
}

internal sealed class Operation(Op op, Shape shape, Value[] operands, int offset = 0) : Value(shape)
{
    private int[]? _starts;

    public Op Op => op;

    public Value[] Operands => operands;

    public int Offset => offset;

    /// <summary>For a multiplexer between C# numbers: those numbers, which have yet to take a shape.</summary>
    public (Value WhenSet, Value WhenClear)? Numbers { get; init; }

    /// <summary>A record that is still one value per field.</summary>
    public bool IsRecord => op == Op.Concat && Shape is RecordShape;

    public bool IsCast => op == Op.Slice && Width == operands[0].Width;

    /// <summary>The operand of a concatenation that holds a bit, and where it starts.</summary>
    public (Value Part, int Start) PartAt(int bit)
    {
        var end = 0;
        _starts ??= Array.ConvertAll(operands, part => (end += part.Width) - part.Width);
        var found = Array.BinarySearch(_starts, bit);
        var position = found < 0 ? ~found - 1 : found;
        while (operands[position].Width == 0)
            position++;
        return (operands[position], _starts[position]);
    }

    internal override bool IsUnsized => Numbers is not null;

    internal override Value InShape(Shape shape) =>
        Numbers is var (whenSet, whenClear) ? Operations.Mux(operands[0], whenSet.InShape(shape), whenClear.InShape(shape)) : this;

    internal override string Describe() => IsCast && operands[0] is Signal signal ? $"'{signal.Name}' (as {Shape})" : base.Describe();
}
