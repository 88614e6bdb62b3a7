namespace HwGen.Hdl;

internal enum WordOp
{
    Constant,

    /// <summary>An input or register; <see cref="Word.Number"/> is its slot in the state.</summary>
    State,

    /// <summary>The word of state at the slot that the operand gives.</summary>
    Load,
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    MultiplyHigh,

    /// <summary>Shifts take amounts below 64.</summary>
    ShiftLeft,
    ShiftRight,
    Equal,
    Less,
    PopCount,

    /// <summary>The second operand if the first is not 0, else the third.</summary>
    Mux,
}

/// <summary>A 64-bit value in one cycle of a flattened design.</summary>
internal sealed class Word(WordOp op, ulong number, Word[] operands, ulong possibleBits)
{
    public WordOp Op => op;

    public ulong Number => number;

    public Word[] Operands => operands;

    /// <summary>Bits outside this mask are always 0.</summary>
    public ulong PossibleBits => possibleBits;

    public bool IsConstant => op == WordOp.Constant;
}

/// <summary>Builds words. Equal ones are shared and known ones folded, which removes most of a design's wiring.</summary>
internal sealed class WordGraph
{
    private readonly Dictionary<(WordOp, ulong, Word?, Word?, Word?), Word> _known = [];

    public Word Zero => Constant(0);

    public static ulong MaskOf(int width) => width >= 64 ? ulong.MaxValue : (1UL << width) - 1;

    public static ulong MultiplyHigh(ulong left, ulong right) => Math.BigMul(left, right, out _);

    public Word Constant(ulong number) => Intern(WordOp.Constant, number, number);

    public Word State(int slot, int width) => Intern(WordOp.State, (ulong)slot, MaskOf(width));

    public Word Load(Word slot, int width) => Intern(WordOp.Load, 0, MaskOf(width), slot);

    public Word Mask(Word word, int width) => And(word, Constant(MaskOf(width)));

    public Word And(Word left, Word right) => Apply(WordOp.And, left, right);

    public Word Or(Word left, Word right) => Apply(WordOp.Or, left, right);

    public Word Xor(Word left, Word right) => Apply(WordOp.Xor, left, right);

    public Word Flip(Word bit) => Xor(bit, Constant(1));

    public Word IsZero(Word word) => word.PossibleBits == 1 ? Flip(word) : Apply(WordOp.Equal, word, Zero);

    public Word Up(Word word, int bits) => bits >= 64 ? Zero : Apply(WordOp.ShiftLeft, word, Constant((ulong)bits));

    public Word Down(Word word, int bits) => bits >= 64 ? Zero : Apply(WordOp.ShiftRight, word, Constant((ulong)bits));

    public Word PopCount(Word word) => word.IsConstant ? Constant(ulong.PopCount(word.Number)) : Intern(WordOp.PopCount, 0, 127, word);

    public Word Mux(Word condition, Word whenSet, Word whenClear)
    {
        if (condition.IsConstant || whenSet == whenClear)
            return condition.Number != 0 ? whenSet : whenClear;

        // A gate costs less than a branch that the processor may mispredict.
        var isBit = (condition.PossibleBits | whenSet.PossibleBits | whenClear.PossibleBits) == 1;
        if (isBit && whenSet.IsConstant)
            return whenSet.Number == 1 ? Or(condition, whenClear) : And(Flip(condition), whenClear);
        if (isBit && whenClear.IsConstant)
            return whenClear.Number == 1 ? Or(Flip(condition), whenSet) : And(condition, whenSet);
        return Intern(WordOp.Mux, 0, whenSet.PossibleBits | whenClear.PossibleBits, condition, whenSet, whenClear);
    }

    public Word Apply(WordOp op, Word left, Word right)
    {
        if (left.IsConstant && right.IsConstant)
            return Constant(Evaluate(op, left.Number, right.Number));
        if (left.IsConstant && op is WordOp.And or WordOp.Or or WordOp.Xor or WordOp.Add or WordOp.Equal)
            (left, right) = (right, left);
        if (
            right.IsConstant
            && (
                op == WordOp.And
                    ? (left.PossibleBits & ~right.Number) == 0
                    : right.Number == 0
                        && op is WordOp.Or or WordOp.Xor or WordOp.Add or WordOp.Subtract or WordOp.ShiftLeft or WordOp.ShiftRight
            )
        )
        {
            return left;
        }

        if (op == WordOp.Xor && left.Op == WordOp.Xor && left.Operands[1] == right)
            return left.Operands[0];

        var possible = op switch
        {
            WordOp.And => left.PossibleBits & right.PossibleBits,
            WordOp.Or or WordOp.Xor => left.PossibleBits | right.PossibleBits,
            WordOp.Equal or WordOp.Less => 1UL,
            WordOp.ShiftLeft or WordOp.ShiftRight when right.IsConstant => Evaluate(op, left.PossibleBits, right.Number),
            _ => ulong.MaxValue,
        };
        return possible == 0 ? Zero : Intern(op, 0, possible, left, right);
    }

    private static ulong Evaluate(WordOp op, ulong left, ulong right) =>
        op switch
        {
            WordOp.And => left & right,
            WordOp.Or => left | right,
            WordOp.Xor => left ^ right,
            WordOp.Add => left + right,
            WordOp.Subtract => left - right,
            WordOp.Multiply => left * right,
            WordOp.MultiplyHigh => MultiplyHigh(left, right),
            WordOp.ShiftLeft => left << (int)right,
            WordOp.ShiftRight => left >> (int)right,
            WordOp.Equal => left == right ? 1UL : 0,
            WordOp.Less => left < right ? 1UL : 0,
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    private Word Intern(WordOp op, ulong number, ulong possibleBits, params Word[] operands)
    {
        var key = (op, number, operands.ElementAtOrDefault(0), operands.ElementAtOrDefault(1), operands.ElementAtOrDefault(2));
        return _known.TryGetValue(key, out var word) ? word : _known[key] = new(op, number, operands, possibleBits);
    }
}
