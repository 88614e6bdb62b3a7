using System.Numerics;

namespace HwGen.Hdl;

/// <summary>Builds expressions: checks their operands, and folds what is already known.</summary>
internal static class Operations
{
    public static Value Condition(Value value) =>
        value.Width == 1
            ? value.As(1)
            : new Mistake(1, $"a condition is one bit, but this is {value.Describe()}. Compare it, or use AnyBit().", value);

    public static Value Not(Value value) =>
        value switch
        {
            Constant { IsUnsized: true } literal => Constant.Unsized(~literal.Number),
            { Shape.IsNumber: false } => NotANumber(value),
            { KnownBits: { } bits } => new Constant(~bits, value.Shape),
            Operation { Op: Op.Not } inverse => inverse.Operands[0],
            _ => new Operation(Op.Not, value.Shape, [value]),
        };

    public static Value Binary(Op op, Value left, Value right)
    {
        var compares = op is Op.Equal or Op.NotEqual or Op.Less or Op.LessOrEqual;
        if (left is Constant { IsUnsized: true } a && right is Constant { IsUnsized: true } b)
        {
            return compares
                ? new Constant(Folding.Evaluate(op, a.Number, b.Number), 1)
                : Constant.Unsized(Folding.Evaluate(op, a.Number, b.Number));
        }

        (left, right) = op is Op.And or Op.Or or Op.Xor ? Align(AsMask(left, right), AsMask(right, left)) : Align(left, right);
        var shape = compares ? 1 : left.Shape;
        if (left is Mistake || right is Mistake || !left.Shape.Equals(right.Shape))
            return Mismatch(shape, left, right);
        if (op is not (Op.Equal or Op.NotEqual) && !left.Shape.IsNumber)
            return NotANumber(left);
        return Folding.Binary(op, shape, left, right) ?? new Operation(op, shape, [left, right]);
    }

    public static Value Shift(Op op, Value value, Value amount)
    {
        if (value.IsUnsized)
            return NeedsWidth(value);
        if (!value.Shape.IsNumber)
            return NotANumber(value);
        if (amount.Shape.IsSigned)
            return new Mistake(value.Shape, $"cannot shift by {amount.Describe()}. Shift by an unsigned amount.", amount);
        if (value.KnownBits is { IsZero: true } || amount.KnownBits is { IsZero: true })
            return value;
        if (amount.KnownBits is not { } known)
        {
            // Verilator 5.006 drops the upper bits of a wide amount, so they are tested apart.
            var useful = Shape.Below(value.Width).Width;
            return amount.Width > Math.Max(useful, 16)
                ? Mux(amount.From(useful).AnyBit(), Shift(op, value, value.Width), Shift(op, value, amount.Slice(0, useful)))
                : new Operation(op, value.Shape, [value, amount]);
        }

        var by = (int)BigInteger.Min(known, value.Width);
        if (op == Op.ShiftLeft)
            return Concat([new Constant(0, by), value.Slice(0, value.Width - by)]).As(value.Shape);
        return Concat([value.From(by), Fill(value, by)]).As(value.Shape);
    }

    public static Value Reduce(Op op, Value value)
    {
        if (value.KnownBits is not { } bits)
            return value.Width == 1 ? value.As(1) : new Operation(op, 1, [value]);
        return op switch
        {
            Op.AnyBit => !bits.IsZero,
            Op.AllBits => bits == Constant.Ones(value.Width),
            _ => !BigInteger.PopCount(bits).IsEven,
        };
    }

    public static Value Mux(Value condition, Value whenSet, Value whenClear)
    {
        condition = Condition(condition);
        if (whenSet.IsUnsized && whenClear.IsUnsized && condition.KnownBits is null)
        {
            // A choice between numbers is as unsized as they are, and until it meets a shape it has the least that holds both.
            var isSigned = whenSet.Shape.IsSigned || whenClear.Shape.IsSigned;
            var width = new[] { whenSet, whenClear }.Max(option => option.Width + (isSigned && !option.Shape.IsSigned ? 1 : 0));
            var least = isSigned ? Shape.SignedBits(width) : width;
            return new Operation(Op.Mux, least, [condition, whenSet.InShape(least), whenClear.InShape(least)])
            {
                Numbers = (whenSet, whenClear),
            };
        }

        if (condition.KnownBits is { } known && whenSet.IsUnsized && whenClear.IsUnsized)
            return known.IsZero ? whenClear : whenSet;
        (whenSet, whenClear) = Align(whenSet, whenClear);
        if (!whenSet.Shape.Equals(whenClear.Shape))
            return Mismatch(whenSet.Shape, whenSet, whenClear);
        if (condition.KnownBits is { } decided)
            return decided.IsZero ? whenClear : whenSet;
        if (whenSet.Width == 0 || Folding.AreSame(whenSet, whenClear))
            return whenSet;
        return whenSet.Shape is RecordShape record
            ? record.Build(field => Mux(condition, whenSet[field], whenClear[field]))
            : new Operation(Op.Mux, whenSet.Shape, [condition, whenSet, whenClear]);
    }

    public static Value Select(Value index, IReadOnlyList<Value> options)
    {
        var needed = Shape.Below(options.Count).Width;
        if (options.Count == 0)
            return new Mistake(1, "there is nothing to choose from. Give at least one option.", index);
        index = index.InShape(needed);
        if (index.Width != needed)
        {
            return new Mistake(
                options[0].Shape,
                $"choosing among {options.Count} takes an index of {needed} bits, but this is {index.Describe()}. Slice or Resize the index.",
                index,
                options[0]
            );
        }

        return Tree(0, needed);

        Value Tree(int first, int bits)
        {
            if (bits == 0)
                return options[first];
            var upper = first + (1 << (bits - 1));
            return upper < options.Count ? Mux(index[bits - 1], Tree(upper, bits - 1), Tree(first, bits - 1)) : Tree(first, bits - 1);
        }
    }

    public static Value Concat(IEnumerable<Value> lowestFirst)
    {
        Value[] parts = [.. lowestFirst.Where(part => part.Width > 0)];
        var width = parts.Sum(part => part.Width);
        if (parts.FirstOrDefault(part => part.IsUnsized) is { } unsized)
            return NeedsWidth(unsized);
        if (parts.All(part => part is Constant))
        {
            return new Constant(
                Enumerable.Reverse(parts).Aggregate(BigInteger.Zero, (bits, part) => (bits << part.Width) | ((Constant)part).Bits),
                width
            );
        }

        return parts.Length == 1 ? parts[0].As(width) : new Operation(Op.Concat, width, parts);
    }

    public static Value Slice(Value value, int offset, Shape shape)
    {
        if (value is Mistake)
            return value.Shape.Equals(shape) ? value : new Mistake(shape, "", value);
        if (value.KnownBits is not null || shape.Width == 0)
            return new Constant((value.KnownBits ?? 0) >> offset, shape);
        if (value.Shape.Equals(shape))
            return value;
        if (value is Operation { Op: Op.Slice } inner)
            return Slice(inner.Operands[0], inner.Offset + offset, shape);
        if (value is Operation { Op: Op.Concat } joined)
        {
            var (part, start) = joined.PartAt(offset);
            if (offset + shape.Width <= start + part.Width)
                return Slice(part, offset - start, shape);

            // A record of constants is still one value per field; packing it makes it a constant.
            if (joined.IsRecord)
                return Slice(Concat(joined.Operands.Select(field => field.As(field.Width))), offset, shape);
        }

        return new Operation(Op.Slice, shape, [value], offset);
    }

    public static Value Resize(Value value, int width)
    {
        var bits = width <= value.Width ? value.Slice(0, width) : Concat([value.As(value.Width), Fill(value, width - value.Width)]);
        return value.Shape.IsSigned ? bits.As(Shape.SignedBits(width)) : bits;
    }

    public static Value Repeat(Value value, int count) =>
        count <= 1 || value.KnownBits is not null
            ? Concat(Enumerable.Repeat(value, count))
            : new Operation(Op.Repeat, value.Width * count, [value]);

    private static Value Fill(Value value, int width) =>
        value.Shape.IsSigned && value.Width > 0 ? value[value.Width - 1].Repeat(width) : new Constant(0, width);

    private static (Value Left, Value Right) Align(Value left, Value right) =>
        left.IsUnsized && (!right.IsUnsized || left.Width < right.Width)
            ? (left.InShape(right.Shape), right.InShape(right.Shape))
            : (left.InShape(left.Shape), right.InShape(left.Shape));

    /// <summary>In a bitwise operation a negative number is a mask whose ones go on for ever, as in <c>address &amp; ~3</c>.</summary>
    private static Value AsMask(Value value, Value other) =>
        value is Constant { IsUnsized: true, Number.Sign: < 0 } mask && other.Shape.IsNumber && mask.Width <= other.Width + 1
            ? new Constant(mask.Number, other.Shape)
            : value;

    private static Mistake Mismatch(Shape shape, Value left, Value right) =>
        new(
            shape,
            $"cannot combine {left.Describe()} with {right.Describe()}. "
                + (left.Width == right.Width ? "Convert one with As(shape)." : "Bring them to one width with Resize or Slice."),
            left,
            right
        );

    private static Mistake NotANumber(Value value) =>
        new(value.Width, $"cannot compute with {value.Describe()}. Convert it with As({value.Width}) first.", value);

    private static Mistake NeedsWidth(Value literal) =>
        new(literal.Width, $"{literal.Describe()} needs a width here. Write Shape.Bits(width).Of(number).");
}
