namespace HwGen.Hdl;

public abstract partial class Value
{
    /// <summary>Inverts every bit.</summary>
    public static Value operator ~(Value value) => Operations.Not(value);

    /// <summary>Inverts a one-bit condition.</summary>
    public static Value operator !(Value condition) => Operations.Not(Operations.Condition(condition));

    /// <summary>Two's complement negation, in the same width.</summary>
    public static Value operator -(Value value) => 0 - value;

    /// <summary>Bitwise and.</summary>
    public static Value operator &(Value left, Value right) => Operations.Binary(Op.And, left, right);

    /// <summary>Bitwise or.</summary>
    public static Value operator |(Value left, Value right) => Operations.Binary(Op.Or, left, right);

    /// <summary>Bitwise exclusive or.</summary>
    public static Value operator ^(Value left, Value right) => Operations.Binary(Op.Xor, left, right);

    /// <summary>The sum in the operands' width; resize them first to keep the carry.</summary>
    public static Value operator +(Value left, Value right) => Operations.Binary(Op.Add, left, right);

    /// <summary>The difference in the operands' width.</summary>
    public static Value operator -(Value left, Value right) => Operations.Binary(Op.Subtract, left, right);

    /// <summary>The product in the operands' width; resize them first to keep the upper half.</summary>
    public static Value operator *(Value left, Value right) => Operations.Binary(Op.Multiply, left, right);

    /// <summary>Shifts up within the same width.</summary>
    public static Value operator <<(Value value, Value amount) => Operations.Shift(Op.ShiftLeft, value, amount);

    /// <summary>Shifts down, filling with the sign if the value is signed.</summary>
    public static Value operator >>(Value value, Value amount) => Operations.Shift(Op.ShiftRight, value, amount);

    /// <summary>One bit: the operands are equal.</summary>
    public static Value operator ==(Value left, Value right) => Operations.Binary(Op.Equal, left, right);

    /// <summary>One bit: the operands differ.</summary>
    public static Value operator !=(Value left, Value right) => Operations.Binary(Op.NotEqual, left, right);

    /// <summary>One bit: the left operand is smaller.</summary>
    public static Value operator <(Value left, Value right) => Operations.Binary(Op.Less, left, right);

    /// <summary>One bit: the left operand is larger.</summary>
    public static Value operator >(Value left, Value right) => right < left;

    /// <summary>One bit: the left operand is not larger.</summary>
    public static Value operator <=(Value left, Value right) => Operations.Binary(Op.LessOrEqual, left, right);

    /// <summary>One bit: the left operand is not smaller.</summary>
    public static Value operator >=(Value left, Value right) => right <= left;
}
