namespace HwGen.Spec;

/// <summary>Which request a central arbiter serves next.</summary>
public enum ArbitrationPolicy
{
    /// <summary>The first port above the last winner, wrapping round.</summary>
    RoundRobin,

    /// <summary>The lowest port.</summary>
    FixedPriority,

    /// <summary>First come, first served; of requests made in one clock, the lowest port.</summary>
    Fcfs,
}

/// <summary>An arbiter that sees all requests.</summary>
/// <param name="Policy">Which request it serves next.</param>
public sealed record CentralArbiterDescription(ArbitrationPolicy Policy) : BlockDescription
{
    /// <summary>1 to 256.</summary>
    [Key(1, 256)]
    public int Ports { get; init; } = 4;

    /// <summary>A port keeps its grant for as long as it requests. Otherwise every clock is arbitrated afresh.</summary>
    [Key]
    public bool Hold { get; init; } = true;

    internal override string Kind => $"{Section.Spell($"{Policy}")}-arbiter";
}
