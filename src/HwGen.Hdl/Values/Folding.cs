using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Works out at elaboration what needs no gates. Linters also object to comparisons that cannot vary.</summary>
internal static class Folding
{
    public static BigInteger Evaluate(Op op, BigInteger left, BigInteger right) =>
        op switch
        {
            Op.And => left & right,
            Op.Or => left | right,
            Op.Xor => left ^ right,
            Op.Add => left + right,
            Op.Subtract => left - right,
            Op.Multiply => left * right,
            Op.Equal => left == right ? 1 : 0,
            Op.NotEqual => left != right ? 1 : 0,
            Op.Less => left < right ? 1 : 0,
            Op.LessOrEqual => left <= right ? 1 : 0,
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    /// <summary>A simpler value with the same result, or null.</summary>
    public static Value? Binary(Op op, Shape result, Value left, Value right)
    {
        if (left.KnownBits is { } a && right.KnownBits is { } b)
            return new Constant(Evaluate(op, Constant.NumberOf(a, left.Shape), Constant.NumberOf(b, right.Shape)), result);
        if (op is not (Op.Add or Op.Multiply) && AreSame(left, right))
            return op is Op.And or Op.Or ? left : new Constant(Evaluate(op, 0, 0), result);
        if (op is Op.Less or Op.LessOrEqual)
        {
            var (leftRange, rightRange) = (Range(left), Range(right));
            var atBest = Evaluate(op, leftRange.Lowest, rightRange.Highest);
            return atBest == Evaluate(op, leftRange.Highest, rightRange.Lowest) ? new Constant(atBest, 1) : null;
        }

        return WithConstant(op, left, right) ?? (op == Op.Subtract ? null : WithConstant(op, right, left));
    }

    /// <summary>Whether two expressions are written alike, as far as a short look can tell.</summary>
    public static bool AreSame(Value left, Value right, int depth = 4) =>
        ReferenceEquals(left, right)
        || (
            left.Shape.Equals(right.Shape)
            && (left, right) switch
            {
                (Constant a, Constant b) => a.Bits == b.Bits,
                (Operation a, Operation b) => depth > 0
                    && (a.Op, a.Offset, a.Operands.Length) == (b.Op, b.Offset, b.Operands.Length)
                    && a.Operands.Zip(b.Operands).All(pair => AreSame(pair.First, pair.Second, depth - 1)),
                _ => false,
            }
        );

    private static Value? WithConstant(Op op, Value value, Value other) =>
        other.KnownBits switch
        {
            { IsZero: true } when op is Op.And or Op.Multiply => other,
            { IsZero: true } when op is Op.Or or Op.Xor or Op.Add or Op.Subtract => value,
            { } bits when op is Op.And or Op.Or && bits == Constant.Ones(other.Width) => op == Op.And ? value : other,
            _ => null,
        };

    private static (BigInteger Lowest, BigInteger Highest) Range(Value value) =>
        value switch
        {
            Constant constant => (constant.Number, constant.Number),
            { Shape.IsSigned: true } => (-Constant.Ones(value.Width - 1) - 1, Constant.Ones(value.Width - 1)),
            Operation { Op: Op.Concat, Operands: [.., Constant { Bits.IsZero: true } zeros] } => (
                0,
                Constant.Ones(value.Width - zeros.Width)
            ),
            _ => (0, Constant.Ones(value.Width)),
        };
}
