using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Small combinational functions.</summary>
public static class Logic
{
    /// <summary>The next number of a counter that runs from 0 to <paramref name="count"/> - 1 and wraps.</summary>
    public static Value NextBelow(Value number, int count) => count == 1 ? number.Shape.Of(0)
        : BigInteger.One << number.Width == count ? number + 1
        : Value.Mux(number == count - 1, 0, number + 1);

    /// <summary>Keeps only the lowest bit that is set.</summary>
    public static Value LowestSet(Value bits) => bits.Width == 1 ? bits : bits & -bits;

    /// <summary><paramref name="width"/> bits, of which only bit <paramref name="index"/> is set.</summary>
    public static Value OneHot(Value index, int width) => Shape.Bits(width).Of(1) << index;

    /// <summary>The position of the one bit that is set; 0 if none is.</summary>
    public static Value IndexOf(Value oneHot) => Value.Concat(Enumerable.Range(0, Shape.Below(oneHot.Width).Width).Select(bit =>
    {
        var positions = Enumerable.Range(0, oneHot.Width).Where(position => ((position >> bit) & 1) == 1);
        return (oneHot & oneHot.Shape.Of(positions.Aggregate(BigInteger.Zero, (mask, position) => mask | (BigInteger.One << position)))).AnyBit();
    }));

    /// <summary>How many bits are set, as a tree of adders.</summary>
    public static Value CountSet(Value bits)
    {
        if (bits.Width <= 1)
            return bits;
        var width = Shape.Below(bits.Width + 1).Width;
        return CountSet(bits.Slice(0, bits.Width / 2)).Resize(width) + CountSet(bits.From(bits.Width / 2)).Resize(width);
    }

    /// <summary>The value of the first option whose condition holds, or else of the last option.</summary>
    public static Value FirstOf(params IEnumerable<(Value Condition, Value Value)> options) =>
        options.Reverse().Aggregate((later, option) => (option.Condition, Value.Mux(option.Condition, option.Value, later.Value))).Value;
}
