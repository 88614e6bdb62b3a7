using System.Numerics;

namespace HwGen.Hdl;

internal sealed class Constant(BigInteger number, Shape shape, bool isUnsized = false) : Value(shape)
{
    /// <summary>The bit pattern, never negative.</summary>
    public BigInteger Bits { get; } = number & Ones(shape.Width);

    public BigInteger Number => NumberOf(Bits, Shape);

    public static BigInteger Ones(int width) => (BigInteger.One << width) - 1;

    public static BigInteger NumberOf(BigInteger bits, Shape shape) =>
        shape is { IsSigned: true, Width: > 0 } && !(bits >> (shape.Width - 1)).IsZero ? bits - (BigInteger.One << shape.Width) : bits;

    public static Constant Unsized(BigInteger number)
    {
        var width = (int)number.GetBitLength();
        return new(number, number.Sign < 0 ? Shape.SignedBits(width + 1) : Math.Max(width, 1), isUnsized: true);
    }

    public static Value Checked(BigInteger number, Shape shape)
    {
        var constant = new Constant(number, shape);
        return constant.Number == number
            ? constant
            : new Mistake(shape, $"the number {number} does not fit in {shape}. Use a number in range, or a wider value.");
    }

    internal override bool IsUnsized => isUnsized;

    internal override Value InShape(Shape shape) => isUnsized ? Checked(Number, shape) : this;

    internal override string Describe() => IsUnsized ? $"the number {Number}" : $"the constant {Number} ({Shape})";
}
