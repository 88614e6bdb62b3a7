namespace HwGen.Spec;

internal enum RowKind
{
    Fire,
    Stall,
    Impossible,
}

/// <summary>A message that a row sends, to a <see cref="Node"/> or to each member of a <see cref="NodeSet"/>.</summary>
internal sealed record Send(Message Message, Term Destination, IReadOnlyList<FieldValue> Fields);

/// <summary>
/// One row of a table: states, triggers and a guard, then actions and the next state. A row is atomic. Its data actions take
/// effect in the order fill, perform, send.
/// </summary>
public sealed class Row
{
    internal Row(int index, RowKind kind, string name, IReadOnlyList<State> states, IReadOnlyList<Trigger> triggers, string location) =>
        (Index, Kind, Name, States, Triggers, Location) = (index, kind, name, states, triggers, location);

    internal int Index { get; }

    internal RowKind Kind { get; }

    internal string Name { get; }

    internal IReadOnlyList<State> States { get; }

    internal IReadOnlyList<Trigger> Triggers { get; }

    internal string Location { get; }

    internal Flag? Guard { get; set; }

    internal List<Send> Sends { get; } = [];

    internal List<FieldValue> Updates { get; } = [];

    internal bool Fills { get; set; }

    internal bool Performs { get; set; }

    /// <summary>Null keeps the state.</summary>
    internal State? Next { get; set; }

    internal IEnumerable<Term> Terms =>
        new Term?[] { Guard }
            .OfType<Term>()
            .Concat(Sends.SelectMany(send => send.Fields.Select(given => given.Value).Prepend(send.Destination)))
            .Concat(Updates.Select(update => update.Value))
            .SelectMany(term => term.Parts);

    /// <summary>The row applies only while the guard holds.</summary>
    public Row If(Flag guard) => Do(() => Guard = Guard is null ? guard : Guard & guard);

    /// <summary>Sends a message about this line to one node.</summary>
    public Row Send(Message message, Node to, params IReadOnlyList<FieldValue> fields) =>
        Do(() => Sends.Add(new(message, to, [.. fields])));

    /// <summary>Sends a message without data to each node of a set.</summary>
    public Row Send(Message message, NodeSet to, params IReadOnlyList<FieldValue> fields) =>
        Do(() => Sends.Add(new(message, to, [.. fields])));

    /// <summary>Changes fields of the line, of its transaction or of the controller.</summary>
    public Row Set(params IReadOnlyList<FieldValue> fields) => Do(() => Updates.AddRange(fields));

    /// <summary>Stores the message's data as this controller's copy of the line. Otherwise the data is dropped.</summary>
    public Row Fill() => Do(() => Fills = true);

    /// <summary>Carries out the processor's oldest request on this line and answers it. Until a row does, the request keeps coming back.</summary>
    public Row Perform() => Do(() => Performs = true);

    /// <summary>Moves the line to another state. Without this it keeps its state.</summary>
    public Row Goto(State next) => Do(() => Next = next);

    private Row Do(Action change)
    {
        change();
        return this;
    }
}
