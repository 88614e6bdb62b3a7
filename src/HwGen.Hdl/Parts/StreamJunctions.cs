namespace HwGen.Hdl;

/// <summary>Waits for a payload on every input, and moves them on together as one record.</summary>
public sealed class StreamJoin : Component
{
    /// <summary>A join with an input for each field of <paramref name="payload"/>.</summary>
    public StreamJoin(RecordShape payload)
        : base("Joins streams into one record. Combinational; all inputs move in the same cycle.")
    {
        var inputs = payload
            .Fields.DistinctBy(field => field.Name)
            .ToDictionary(field => field.Name, field => InputStream($"in_{field.Name}", field.Shape));
        In = inputs;
        Out = OutputStream(out var @out, payload);
        @out.Offer(Value.All(inputs.Values.Select(input => input.Valid)), payload.Build(field => inputs[field].Payload));
        foreach (var input in inputs.Values)
            input.Ready.Assign(@out.Moves);
    }

    /// <summary>The input for each field's name.</summary>
    public IReadOnlyDictionary<string, ReadyValid> In { get; }

    /// <summary>The joined stream.</summary>
    public ReadyValid Out { get; }
}

/// <summary>Gives each payload to every output. Outputs may take it in different cycles, and no valid waits for a ready.</summary>
public sealed class StreamFork : Component
{
    /// <summary>A fork with <paramref name="count"/> outputs.</summary>
    public StreamFork(Shape payload, int count)
        : base("Copies a stream. The input moves once every output has taken the payload.")
    {
        count = AtLeast(1, count);
        In = InputStream(out var @in, payload);
        Out = [.. Enumerable.Range(0, count).Select(i => OutputStream($"out{i}", payload))];
        Register(out var served, count, reset: 0);
        foreach (var (i, output) in Out.Index())
            output.Offer(@in.Valid & !served[i], @in.Payload);
        Let(out var done, served | Value.Concat(Out.Select(output => output.Ready)));
        @in.Ready.Assign(done.AllBits());
        When(@in.Valid, () => served.Assign(Value.Mux(@in.Ready, 0, done)));
    }

    /// <summary>The stream to copy.</summary>
    public ReadyValid In { get; }

    /// <summary>The copies.</summary>
    public IReadOnlyList<ReadyValid> Out { get; }
}

/// <summary>Sends each payload to the one output that a signal names.</summary>
public sealed class StreamRoute : Component
{
    /// <summary>A router with <paramref name="count"/> outputs.</summary>
    public StreamRoute(Shape payload, int count)
        : base("Steers a stream to the output that target_i names. Combinational.")
    {
        count = AtLeast(1, count);
        In = InputStream(out var @in, payload);
        Target = Input(out var target, Shape.Below(count));
        Out = [.. Enumerable.Range(0, count).Select(i => OutputStream($"out{i}", payload))];
        foreach (var (i, output) in Out.Index())
            output.Offer(@in.Valid & (target == i), @in.Payload);
        @in.Ready.Assign(Value.Any(Out.Select((output, i) => output.Ready & (target == i))));
        When(@in.Valid, () => Assert(target <= count - 1, "the target of a route is one of its outputs"));
    }

    /// <summary>The stream to steer.</summary>
    public ReadyValid In { get; }

    /// <summary>The number of the output for the payload that is on offer.</summary>
    public Value Target { get; }

    /// <summary>The destinations.</summary>
    public IReadOnlyList<ReadyValid> Out { get; }
}
