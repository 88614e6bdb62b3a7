using System.Runtime.CompilerServices;

namespace HwGen.Spec;

/// <summary>What a processor may do with a line in some state of its cache.</summary>
public enum Rights
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>Read it.</summary>
    Read,

    /// <summary>Read and write it.</summary>
    Write,
}

/// <summary>A state of a line in one controller.</summary>
public sealed class State
{
    internal State(int index, string name, string description, bool isTransient, Rights rights) =>
        (Index, Name, Description, IsTransient, Rights) = (index, name, description, isTransient, rights);

    /// <summary>The name in tables, reports and Verilog.</summary>
    public string Name { get; }

    internal int Index { get; }

    internal string Description { get; }

    internal bool IsTransient { get; }

    internal Rights Rights { get; }

    /// <summary>Every line starts here. In a cache it means that the line is absent.</summary>
    internal bool IsInitial => Index == 0;

    /// <inheritdoc/>
    public override string ToString() => Name;
}

/// <summary>The table of one kind of controller, of which each node has one: its states, fields and rows.</summary>
public sealed class Controller
{
    private Row[][]? _rowsByPair;

    internal Controller(int index, string name, bool isCache)
    {
        (Index, Name, IsCache) = (index, name, isCache);
        Triggers = isCache ? [.. Trigger.OfProcessor] : [];
    }

    /// <summary>Fields stored with each line. A cache forgets them with the line.</summary>
    public Fields LineFields { get; } = new(FieldScope.Line);

    /// <summary>Fields that exist while a line is in a transient state. They take an entry in a small table.</summary>
    public Fields TransactionFields { get; } = new(FieldScope.Transaction);

    /// <summary>Fields that the controller has once, for all lines.</summary>
    public Fields ControllerFields { get; } = new(FieldScope.Controller);

    internal int Index { get; }

    internal string Name { get; }

    /// <summary>A cache holds some lines and serves a processor; a home holds every line of its slice of memory.</summary>
    internal bool IsCache { get; }

    internal List<State> States { get; } = [];

    internal List<Trigger> Triggers { get; }

    /// <summary>In table order, with stalls and impossible pairs.</summary>
    internal List<Row> Rows { get; } = [];

    internal IEnumerable<Field> AllFields => [.. LineFields.All, .. TransactionFields.All, .. ControllerFields.All];

    internal bool HasTransactionTable => TransactionFields.All.Count > 0;

    internal IEnumerable<MessageClass> Received =>
        Triggers.OfType<Message>().Select(message => message.Class).Distinct().OrderBy(received => received.Index);

    internal IEnumerable<MessageClass> Sent =>
        Rows.SelectMany(row => row.Sends).Select(send => send.Message.Class).Distinct().OrderBy(sent => sent.Index);

    /// <summary>Declares a state in which a line can rest. The first one declared is where every line starts.</summary>
    public State Stable(string name, string description, Rights rights = Rights.None) =>
        AddState(name, description, isTransient: false, rights);

    /// <summary>Declares a state that waits for a message. Entering one opens a transaction, and reaching a stable state closes it.</summary>
    public State Transient(string name, string description, Rights rights = Rights.None) =>
        AddState(name, description, isTransient: true, rights);

    /// <summary>Adds a row for every pair of these states and triggers. Of the rows for a pair, the first whose guard holds applies.</summary>
    public Row On(
        string name,
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => AddRow(RowKind.Fire, name, states, triggers, null, file, line);

    /// <summary>Makes the trigger wait, with all that is queued behind it, until another row has fired.</summary>
    public void Stall(
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        Flag? when = null,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => AddRow(RowKind.Stall, "stall", states, triggers, when, file, line);

    /// <summary>Declares that these pairs cannot occur, where no earlier row applies. The hardware raises its error output if one does.</summary>
    public void Impossible(
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => AddRow(RowKind.Impossible, "impossible", states, triggers, null, file, line);

    /// <summary>The rows for one pair, in table order.</summary>
    internal Row[] RowsFor(State state, Trigger trigger)
    {
        _rowsByPair ??=
        [
            .. States.SelectMany(s =>
                Triggers.Select(t => Rows.Where(row => row.States.Contains(s) && row.Triggers.Contains(t)).ToArray())
            ),
        ];
        return _rowsByPair[(state.Index * Triggers.Count) + trigger.Index];
    }

    private State AddState(string name, string description, bool isTransient, Rights rights)
    {
        _rowsByPair = null;
        States.Add(new(States.Count, name, description, isTransient, rights));
        return States[^1];
    }

    private Row AddRow(
        RowKind kind,
        string name,
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        Flag? guard,
        string file,
        int line
    )
    {
        _rowsByPair = null;
        Rows.Add(new(Rows.Count, kind, name, [.. states], [.. triggers], $"{Path.GetFileName(file)}:{line}") { Guard = guard });
        return Rows[^1];
    }
}
