using HwGen.Spec;

namespace HwGen.Verification;

internal enum InstructionKind
{
    Load,
    Store,
    Exchange,
    Fence,

    /// <summary>Gives a register a constant or another register's value.</summary>
    Move,
}

/// <summary>
/// Variables are named as conditions name them: <c>x</c>, or <c>0:rax</c> for a thread's register. The value that is stored or
/// moved is that of the register <paramref name="Source"/>, or else <paramref name="Constant"/>.
/// </summary>
internal sealed record Instruction(
    InstructionKind Kind,
    string? Location = null,
    string? Target = null,
    string? Source = null,
    long Constant = 0
);

internal enum Quantifier
{
    Exists,
    NotExists,
    ForAll,
}

/// <summary>A litmus test. <paramref name="Observed"/> are the variables that its condition and its list of locations name.</summary>
internal sealed record LitmusTest(
    string Path,
    string Name,
    Dictionary<string, long> Initial,
    List<List<Instruction>> Threads,
    Quantifier Quantifier,
    Func<Func<string, long>, bool> Condition,
    List<string> Observed
)
{
    /// <summary>Every register and location, in the order in which a state lists their values.</summary>
    public List<string> Variables { get; } =
    [
        .. Threads
            .SelectMany(thread => thread)
            .SelectMany(instruction => new[] { instruction.Location, instruction.Target, instruction.Source })
            .OfType<string>()
            .Concat(Observed)
            .Distinct()
            .Order(StringComparer.Ordinal),
    ];

    public IEnumerable<string> Locations => Variables.Where(variable => !variable.Contains(':'));

    public LitmusState Start => new([.. Variables.Select(variable => Initial.GetValueOrDefault(variable))]);

    /// <summary>The final states of every interleaving, which are those that sequential consistency allows, or those of a weaker model.</summary>
    public HashSet<LitmusState> Allowed(Consistency model, CancellationToken cancellation)
    {
        if (model != Consistency.Sequential)
            return new WeakOutcomes(this, model).Enumerate(cancellation);

        // A state is extended by how far each thread has got. All states of one level have run equally many instructions.
        HashSet<LitmusState> level = [new([.. Start.Values, .. new long[Threads.Count]])];
        foreach (var _ in Threads.SelectMany(thread => thread))
        {
            cancellation.ThrowIfCancellationRequested();
            level =
            [
                .. level
                    .SelectMany(state => Enumerable.Range(0, Threads.Count).Select(thread => Advance(state, thread)))
                    .OfType<LitmusState>(),
            ];
            RequireFew(level.Count);
        }

        return [.. level.Select(state => new LitmusState(state.Values[..Variables.Count]))];
    }

    public void RequireFew(int states)
    {
        if (states > 2_000_000)
            throw new InputException($"{Path}: this test has too many interleavings to enumerate. Use fewer threads or instructions.");
    }

    private LitmusState? Advance(LitmusState state, int thread)
    {
        long[] values = [.. state.Values];
        if (Threads[thread].ElementAtOrDefault((int)values[Variables.Count + thread]++) is not { } instruction)
            return null;
        var (location, given) = (
            instruction.Location is null ? -1 : Variables.IndexOf(instruction.Location),
            instruction.Source is null ? instruction.Constant : values[Variables.IndexOf(instruction.Source)]
        );
        if (instruction.Target is not null)
            values[Variables.IndexOf(instruction.Target)] = instruction.Kind == InstructionKind.Move ? given : values[location];
        if (instruction.Kind is InstructionKind.Store or InstructionKind.Exchange)
            values[location] = given;
        return new(values);
    }
}

/// <summary>Values that compare by content.</summary>
internal sealed record LitmusState(long[] Values)
{
    public bool Equals(LitmusState? other) => other is not null && Values.AsSpan().SequenceEqual(other.Values);

    public override int GetHashCode() => Values.Aggregate(0, (hash, value) => HashCode.Combine(hash, value));
}
