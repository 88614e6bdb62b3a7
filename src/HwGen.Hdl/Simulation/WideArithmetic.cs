using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Every operator at any width, in terms of 64-bit words. A value's words are lowest first, with the bits above its width 0.</summary>
internal sealed class WideArithmetic(WordGraph graph)
{
    public static int WordsOf(int width) => (width + 63) / 64;

    /// <summary>The bits of a value that lie in one of its words.</summary>
    public static int WidthOfWord(int width, int word) => Math.Min(width - (word * 64), 64);

    public Word[] Constant(BigInteger bits, int width) =>
        Build(width, word => graph.Constant((ulong)((bits >> (word * 64)) & ulong.MaxValue)));

    public Word[] Mux(Word condition, Word[] whenSet, Word[] whenClear) =>
        [.. whenSet.Zip(whenClear, (set, clear) => graph.Mux(condition, set, clear))];

    public Word Equal(Word[] left, Word[] right) =>
        left.Zip(right, (a, b) => graph.Apply(WordOp.Equal, a, b)).Aggregate(graph.Constant(1), graph.And);

    public Word[] Apply(Operation operation, Word[][] operands)
    {
        var (width, first) = (operation.Width, operation.Operands[0]);
        var (a, b) = (operands[0], operands.Length > 1 ? operands[1] : []);
        return operation.Op switch
        {
            Op.Not => Not(a, width),
            Op.And => [.. a.Zip(b, graph.And)],
            Op.Or => [.. a.Zip(b, graph.Or)],
            Op.Xor => [.. a.Zip(b, graph.Xor)],
            Op.Add => Add(a, b, graph.Zero, width),
            Op.Subtract => width <= 64
                ? [graph.Mask(graph.Apply(WordOp.Subtract, a[0], b[0]), width)]
                : Add(a, Not(b, width), graph.Constant(1), width),
            Op.Multiply => Multiply(a, b, width),
            Op.Equal => [Equal(a, b)],
            Op.NotEqual => [graph.Flip(Equal(a, b))],
            Op.Less => [Less(a, b, first.Shape)],
            Op.LessOrEqual => [graph.Flip(Less(b, a, first.Shape))],
            Op.ShiftLeft or Op.ShiftRight => Shift(operation, a, b),
            Op.AnyBit => [graph.Flip(graph.IsZero(a.Aggregate(graph.Or)))],
            Op.AllBits => [Equal(a, Constant(Hdl.Constant.Ones(first.Width), first.Width))],
            Op.Parity => [graph.Mask(graph.PopCount(a.Aggregate(graph.Xor)), 1)],
            Op.Mux => Mux(a[0], b, operands[2]),
            Op.Concat => Concat(operation.Operands.Select((part, i) => (operands[i], part.Width)), width),
            Op.Repeat when first.Width == 1 => Spread(a[0], width),
            Op.Repeat => Concat(Enumerable.Repeat((a, first.Width), width / first.Width), width),
            _ => Window(a, operation.Offset, width),
        };
    }

    /// <summary><paramref name="width"/> bits from <paramref name="offset"/> up, with zeros beyond both ends.</summary>
    public Word[] Window(Word[] value, int offset, int width) => Build(width, word =>
        {
            var (index, shift) = ((offset >> 6) + word, offset & 63);
            Word At(int position) => position >= 0 && position < value.Length ? value[position] : graph.Zero;
            var upper = shift + WidthOfWord(width, word) > 64 ? graph.Up(At(index + 1), 64 - shift) : graph.Zero;
            return graph.Or(graph.Down(At(index), shift), upper);
        });

    public Word[] Concat(IEnumerable<(Word[] Words, int Width)> parts, int width)
    {
        var result = Constant(0, width);
        var offset = 0;
        foreach (var (words, partWidth) in parts)
        {
            var shift = offset & 63;
            foreach (var (i, word) in Window(words, -shift, partWidth == 0 ? 0 : partWidth + shift).Index())
                result[(offset >> 6) + i] = graph.Or(result[(offset >> 6) + i], word);
            offset += partWidth;
        }

        return result;
    }

    /// <summary>One bit in every position.</summary>
    public Word[] Spread(Word bit, int width) => Build(width, _ => width == 1 ? bit : graph.Apply(WordOp.Subtract, graph.Zero, bit));

    private Word[] Build(int width, Func<int, Word> word) =>
        [.. Enumerable.Range(0, WordsOf(width)).Select(i => graph.Mask(word(i), WidthOfWord(width, i)))];

    private Word[] Not(Word[] value, int width) =>
        Build(width, word => graph.Xor(value[word], graph.Constant(WordGraph.MaskOf(WidthOfWord(width, word)))));

    private Word[] Add(Word[] left, Word[] right, Word carry, int width) => Build(width, word =>
        {
            var partial = graph.Apply(WordOp.Add, left[word], right[word]);
            var sum = graph.Apply(WordOp.Add, partial, carry);
            carry = graph.Or(graph.Apply(WordOp.Less, partial, left[word]), graph.Apply(WordOp.Less, sum, partial));
            return sum;
        });

    private Word[] Multiply(Word[] left, Word[] right, int width)
    {
        var product = Constant(0, width);
        for (var i = 0; i < right.Length; i++)
        {
            Word[] Row(WordOp half, int shift) =>
                Build(width, word => word < shift ? graph.Zero : graph.Apply(half, left[word - shift], right[i]));
            product = Add(Add(product, Row(WordOp.Multiply, i), graph.Zero, width), Row(WordOp.MultiplyHigh, i + 1), graph.Zero, width);
        }

        return product;
    }

    private Word Less(Word[] left, Word[] right, Shape shape)
    {
        // Inverting the sign bits turns the signed order into the unsigned one.
        var sign = Constant(shape.IsSigned ? BigInteger.One << (shape.Width - 1) : 0, shape.Width);
        var less = graph.Zero;
        for (var i = 0; i < left.Length; i++)
        {
            var (a, b) = (graph.Xor(left[i], sign[i]), graph.Xor(right[i], sign[i]));
            less = graph.Or(graph.Apply(WordOp.Less, a, b), graph.And(graph.Apply(WordOp.Equal, a, b), less));
        }

        return less;
    }

    private Word[] Shift(Operation operation, Word[] value, Word[] amount)
    {
        var (width, isLeft, amountWidth) = (operation.Width, operation.Op == Op.ShiftLeft, operation.Operands[1].Width);

        // A negative number shifts down as the inverse of its inverse.
        var sign = Spread(operation.Shape.IsSigned && !isLeft ? Window(value, width - 1, 1)[0] : graph.Zero, width);
        value = [.. value.Zip(sign, graph.Xor)];
        var stages = Math.Min(amountWidth, width <= 64 ? 6 : Shape.Below(width).Width);
        if (width <= 64)
        {
            value =
            [
                graph.Mask(graph.Apply(isLeft ? WordOp.ShiftLeft : WordOp.ShiftRight, value[0], graph.Mask(amount[0], stages)), width),
            ];
        }
        else
        {
            for (var stage = 0; stage < stages; stage++)
                value = Mux(Window(amount, stage, 1)[0], Window(value, isLeft ? -(1 << stage) : 1 << stage, width), value);
        }

        var fits = graph.IsZero(Window(amount, stages, amountWidth - stages).Aggregate(graph.Zero, graph.Or));
        return [.. Mux(fits, value, Constant(0, width)).Zip(sign, graph.Xor)];
    }
}
