using System.Numerics;

namespace HwGen.Hdl;

/// <summary>The type of a value: its width, and how its bits are read. A plain number converts to that many unsigned bits.</summary>
public class Shape : IEquatable<Shape>
{
    private protected Shape(int width, bool isSigned)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(width);
        Width = width;
        IsSigned = isSigned;
    }

    /// <summary>The number of bits. A value of no bits reads as 0 and leaves nothing in the Verilog.</summary>
    public int Width { get; }

    /// <summary>Whether the bits are a two's complement number.</summary>
    public bool IsSigned { get; }

    internal bool IsNumber => GetType() == typeof(Shape);

    /// <summary>An unsigned number of <paramref name="width"/> bits.</summary>
    public static implicit operator Shape(int width) => Bits(width);

    /// <summary>An unsigned number of <paramref name="width"/> bits.</summary>
    public static Shape Bits(int width) => new(width, isSigned: false);

    /// <summary>A two's complement number of <paramref name="width"/> bits.</summary>
    public static Shape SignedBits(int width) => new(width, isSigned: true);

    /// <summary>The narrowest unsigned number that holds 0 to <paramref name="count"/> - 1.</summary>
    public static Shape Below(long count) => Bits(count <= 1 ? 0 : BitOperations.Log2((ulong)count - 1) + 1);

    /// <summary>A constant of this shape.</summary>
    public Value Of(BigInteger number) => Constant.Checked(number, this);

    /// <inheritdoc/>
    public virtual bool Equals(Shape? other) => other is { IsNumber: true } && Width == other.Width && IsSigned == other.IsSigned;

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) => Equals(obj as Shape);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => Width;

    /// <inheritdoc/>
    public override string ToString() => $"{Width} {(IsSigned ? "signed " : "")}{(Width == 1 ? "bit" : "bits")}";
}
