using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Small combinational functions.</summary>
public static class Logic
{
    /// <summary>Up to this width gates beat a carry chain, which synthesis cannot merge with the logic round it.</summary>
    private const int LongestInGates = 8;

    /// <summary>The next number of a counter that runs from 0 to <paramref name="count"/> - 1 and wraps.</summary>
    public static Value NextBelow(Value number, int count) =>
        count == 1 ? number.Shape.Of(0)
        : number.Width == 1 ? ~number
        : BigInteger.One << number.Width == count ? number + 1
        : Value.Mux(number == count - 1, 0, number + 1);

    /// <summary>A comparison with a constant. For a power of two it needs no carry chain.</summary>
    internal static Value IsBelow(Value number, long limit) =>
        long.IsPow2(limit) ? !number.From((int)long.Log2(limit)).AnyBit() : number < limit;

    /// <summary>Keeps only the lowest bit that is set.</summary>
    public static Value LowestSet(Value bits) => bits.Width == 1 ? bits : bits & (bits.Width <= LongestInGates ? ~Above(bits) : -bits);

    /// <summary>The bits above the lowest one that is set.</summary>
    internal static Value Above(Value bits) =>
        bits.Width <= LongestInGates
            ? Value.Concat(Enumerable.Range(0, bits.Width).Select(bit => bits.Slice(0, bit).AnyBit()))
            : bits ^ -bits;

    /// <summary><paramref name="width"/> bits, of which only bit <paramref name="index"/> is set.</summary>
    public static Value OneHot(Value index, int width) => Shape.Bits(width).Of(1) << index;

    /// <summary>The position of the one bit that is set; 0 if none is.</summary>
    public static Value IndexOf(Value oneHot) =>
        Value.Concat(
            Enumerable
                .Range(0, Shape.Below(oneHot.Width).Width)
                .Select(bit =>
                {
                    var positions = Enumerable.Range(0, oneHot.Width).Where(position => ((position >> bit) & 1) == 1);
                    return (
                        oneHot
                        & oneHot.Shape.Of(positions.Aggregate(BigInteger.Zero, (mask, position) => mask | (BigInteger.One << position)))
                    ).AnyBit();
                })
        );

    /// <summary>A priority encoder: the position of the lowest bit that is set; 0 if none is.</summary>
    public static Value IndexOfLowest(Value bits) => IndexOf(LowestSet(bits));

    /// <summary>A multiplexer with a select bit per option, as an and-or tree. With no bit set it gives zeros.</summary>
    public static Value OneHotSelect(Value oneHot, IReadOnlyList<Value> options)
    {
        if (options.Count == 0 || options.Count != oneHot.Width)
        {
            return new Mistake(
                1,
                $"{oneHot.Describe()} cannot choose among {options.Count} options. Give one select bit per option.",
                oneHot
            );
        }

        var shape = options[0].Shape;
        return shape is RecordShape record
            ? record.Build(field => OneHotSelect(oneHot, [.. options.Select(option => option.Fit(shape, "an option")[field])]))
            : options
                .Select((option, i) => option.Fit(shape, "an option").As(shape.Width) & oneHot.Slice(i, 1).Repeat(shape.Width))
                .Aggregate((left, right) => left | right)
                .As(shape);
    }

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
