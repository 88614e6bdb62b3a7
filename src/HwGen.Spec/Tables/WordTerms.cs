namespace HwGen.Spec;

/// <summary>One access to a word of the line, as a message can carry it: the position, the data, the strobes and the processor.</summary>
internal sealed class WordAccess : Term
{
    internal WordAccess(TermOp op)
        : base(op, []) { }

    /// <summary>The oldest request of this cache's processor.</summary>
    public static WordAccess Request { get; } = new(TermOp.Request);

    public Flag Is(WordAccess other) => new(TermOp.Equal, this, other);

    public FieldValue Be(WordAccess value) => Becomes(value);
}

/// <summary>The value of one word.</summary>
internal sealed class WordValue : Term
{
    internal WordValue(TermOp op)
        : base(op, []) { }

    public static WordValue Zero { get; } = new(TermOp.Constant);

    /// <summary>What the row's <see cref="Row.Apply"/> finds. It is read after the row has fired, so only a message can take it.</summary>
    public static WordValue Old { get; } = new(TermOp.OldWord);

    public FieldValue Be(WordValue value) => Becomes(value);
}
