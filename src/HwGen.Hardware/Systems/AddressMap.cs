using System.Numerics;
using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>Spreads lines over the homes in turn.</summary>
internal sealed class AddressMap : Circuit
{
    public AddressMap(SystemShapes shapes)
        : base(
            "address_map",
            $"Finds a line's home (line mod {shapes.System.Homes}) and its index there (line / {shapes.System.Homes}). Combinational."
        )
    {
        Line = Input("line", shapes.Line);

        // The power of two in the node count costs no logic; only its odd factor needs dividing by.
        var freeBits = BitOperations.TrailingZeroCount(shapes.System.Homes);
        var (quotient, remainder) = Divide(Line.From(freeBits), shapes.System.Homes >> freeBits);
        Home = Expose("home", Value.Concat(Line.Slice(0, freeBits), remainder));
        Index = Expose("index", quotient.Resize(Shape.Below(shapes.System.LinesPerHome).Width));
    }

    public Value Line { get; }

    public Value Home { get; }

    public Value Index { get; }

    /// <summary>Long division. Each step is only as wide as the divisor, where a synthesized <c>/</c> would be as wide as the line.</summary>
    private (Value Quotient, Value Remainder) Divide(Value dividend, int divisor)
    {
        var remainder = Shape.Below(divisor).Of(0);
        if (divisor == 1)
            return (dividend, remainder);

        var quotient = new Value[dividend.Width];
        for (var bit = dividend.Width - 1; bit >= 0; bit--)
        {
            var partial = Value.Concat(dividend[bit], remainder);
            var kept = partial.Slice(0, remainder.Width);
            quotient[bit] = Let($"quotient{bit}", partial >= divisor);
            remainder = Let($"remainder{bit}", Value.Mux(quotient[bit], kept - divisor, kept));
        }

        return (Value.Concat(quotient), remainder);
    }
}
