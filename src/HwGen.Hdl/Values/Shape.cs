using System.Numerics;

namespace HwGen.Hdl;

/// <summary>The type of a value: its width, and how its bits are read. A plain number converts to that many unsigned bits.</summary>
public class Shape : IEquatable<Shape>
{
    private protected Shape(int width, bool isSigned)
    {
        Width = Math.Max(width, 0);
        if (width < 0)
            Refuse($"a value cannot have {width} bits. Use a width of 0 or more.");
        IsSigned = isSigned;
    }

    /// <summary>The number of bits. A value of no bits reads as 0 and leaves nothing in the Verilog.</summary>
    public int Width { get; }

    /// <summary>Whether the bits are a two's complement number.</summary>
    public bool IsSigned { get; }

    /// <summary>A mistake in the declaration, reported wherever the shape is used.</summary>
    internal Diagnostic? Fault { get; private set; }

    internal bool IsNumber => GetType() == typeof(Shape);

    /// <summary>An unsigned number of <paramref name="width"/> bits.</summary>
    public static implicit operator Shape(int width) => Bits(width);

    /// <summary>An unsigned number of <paramref name="width"/> bits.</summary>
    public static Shape Bits(int width) => new(width, isSigned: false);

    /// <summary>A two's complement number of <paramref name="width"/> bits.</summary>
    public static Shape SignedBits(int width) => new(width, isSigned: true);

    /// <summary>The narrowest unsigned number that holds 0 to <paramref name="count"/> - 1.</summary>
    public static Shape Below(long count) => Bits(count <= 1 ? 0 : BitOperations.Log2((ulong)count - 1) + 1);

    /// <summary>Elements of one shape, element 0 lowest. Index a value of this shape with a number or a signal, to read or assign an element.</summary>
    public static RecordShape Vector(Shape element, int count)
    {
        var vector = new RecordShape([.. Enumerable.Range(0, Math.Max(count, 1)).Select(position => ($"{position}", element))])
        {
            IsVector = true,
        };
        if (count < 1)
            vector.Refuse($"a vector cannot have {count} elements. Use 1 or more.");
        return vector;
    }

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

    private protected void Refuse(string message) => Fault ??= new(SourceLocation.OfCaller(), message);
}
