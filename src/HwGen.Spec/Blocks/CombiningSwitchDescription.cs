namespace HwGen.Spec;

/// <summary>A switch that merges fetch-and-adds to one address on their way to memory, and splits the reply.</summary>
public sealed record CombiningSwitchDescription : BlockDescription
{
    /// <summary>The inputs, 2 to 16. An entry combines up to as many requests.</summary>
    [Key(2, 16)]
    public int Ports { get; init; } = 6;

    /// <summary>The entries of the table, 1 to 16. With all in use, a request passes uncombined.</summary>
    [Key(1, 16)]
    public int Entries { get; init; } = 4;

    /// <summary>The least clocks for which an entry that is not full waits for more requests, 0 to 255.</summary>
    [Key(0, 255)]
    public int Window { get; init; } = 8;

    /// <summary>1 to 64.</summary>
    [Key(1, 64)]
    public int AddressBits { get; init; } = 32;

    /// <summary>The bits of an operand, 32 to 64.</summary>
    [Key(32, 64)]
    public int DataBits { get; init; } = 32;

    /// <summary>The bits, 0 to 24, that a request carries and its reply brings back.</summary>
    [Key(0, 24)]
    public int TagBits { get; init; } = 2;

    /// <summary>The tag towards memory, and so the <see cref="TagBits"/> of a further switch behind this one.</summary>
    public int MemoryTagBits => 1 + Math.Max(BitsFor(Entries), BitsFor(Ports) + TagBits);

    internal override string Kind => "combining-switch";
}
