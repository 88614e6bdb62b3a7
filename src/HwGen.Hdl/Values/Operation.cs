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
    public Op Op => op;

    public Value[] Operands => operands;

    public int Offset => offset;

    /// <summary>A record that is still one value per field.</summary>
    public bool IsRecord => op == Op.Concat && Shape is RecordShape;

    public bool IsCast => op == Op.Slice && Width == operands[0].Width;

    internal override string Describe() => IsCast && operands[0] is Signal signal ? $"'{signal.Name}' (as {Shape})" : base.Describe();
}
