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

internal enum Role
{
    /// <summary>Holds some lines, and serves a processor.</summary>
    Cache,

    /// <summary>Holds every line of its slice of memory.</summary>
    Home,

    /// <summary>Holds some remote lines, and serves the caches on its node's bus.</summary>
    Rac,

    /// <summary>Has the directory of a group of nodes, for a slice of the lines. It passes data on, and keeps none.</summary>
    Hub,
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
    private int _triggerIds;

    internal Controller(Role role) =>
        (Role, Index, Triggers) = (role, (int)role, role is Role.Home or Role.Hub ? [] : [.. Trigger.OfProcessor]);

    /// <summary>Fields stored with each line. A cache forgets them with the line.</summary>
    public Fields LineFields { get; } = new(FieldScope.Line);

    /// <summary>Fields that exist while a line is in a transient state. They take an entry in a small table.</summary>
    public Fields TransactionFields { get; } = new(FieldScope.Transaction);

    /// <summary>Fields that the controller has once, for all lines.</summary>
    public Fields ControllerFields { get; } = new(FieldScope.Controller);

    internal Role Role { get; }

    /// <summary>Among the tables of its protocol.</summary>
    internal int Index { get; set; }
    internal string Name => Role.ToString().ToLowerInvariant();
    internal bool IsCache => Role == Role.Cache;
    internal bool HasWays => Role is Role.Cache or Role.Rac;

    /// <summary>One line has several controllers of this kind.</summary>
    internal bool IsNumbered => Role != Role.Home;

    /// <summary>A condition on controller fields during which the fences of the node's processors wait.</summary>
    internal Flag? HoldsFences { get; set; }

    /// <summary>In an attraction memory that a bus mirrors: the states that wait for a copy, and for the only copy.</summary>
    internal (State Copy, State Only)? Awaiting { get; set; }
    internal List<State> States { get; } = [];

    internal List<Trigger> Triggers { get; }

    /// <summary>In table order, with stalls and impossible pairs.</summary>
    internal List<Row> Rows { get; } = [];

    internal IEnumerable<Field> AllFields => [.. LineFields.All, .. TransactionFields.All, .. ControllerFields.All];

    internal bool Applies => Rows.Exists(row => row.Applied is not null);

    /// <summary>A store may travel in a message, and be performed elsewhere.</summary>
    internal bool CarriesStores =>
        Rows.Exists(row => row.Triggers.Contains(Trigger.Store) && row.Terms.Any(term => term.Op == TermOp.Request));
    internal bool OpensForMessages => Rows.Exists(row => row.MayOpenTransaction && row.Triggers.OfType<Message>().Any());

    internal bool HasTransactionTable => TransactionFields.All.Count > 0;

    /// <summary>The transient states of a line that is on its way out.</summary>
    internal HashSet<State> Leaving
    {
        get
        {
            IEnumerable<State> After(Func<Row, bool> counts) =>
                Rows.Where(counts).Select(row => row.Next).OfType<State>().Where(state => state.IsTransient);
            HashSet<State> leaving = [.. After(row => row.Triggers.Contains(Trigger.Evict))];
            States.ForEach(_ => leaving.UnionWith([.. After(row => row.States.Any(leaving.Contains))]));
            return leaving;
        }
    }

    /// <summary>The stable states of a copy that can be dropped, because no eviction has to find its data a place.</summary>
    internal HashSet<State> Spare =>
        [
            .. States
                .Where(state => !state.IsTransient && !state.IsInitial)
                .Except(
                    Rows.Where(row =>
                            row.Triggers.Contains(Trigger.Evict)
                            && (
                                row.Kind == RowKind.Impossible
                                || row.Sends.Exists(send => send.Message.HasData || send.Message.Injects)
                                || (IsCache && row.Next is { IsTransient: true })
                            )
                        )
                        .SelectMany(row => row.States)
                ),
        ];

    /// <summary>The states in which it answers for the data that it has.</summary>
    internal HashSet<State> Keepers =>
        [
            .. States.Where(state =>
                !HasWays || state.IsTransient || (IsCache && state.Rights == Rights.Write) || !(state.IsInitial || Spare.Contains(state))
            ),
        ];

    /// <summary>It is an attraction memory: messages bring it lines that it has not asked for.</summary>
    internal bool TakesInjections => HasWays && Triggers.Exists(trigger => trigger is Message { Injects: true });

    internal MessageClass? Timers => Received.FirstOrDefault(received => received.Route == Route.Timer);

    internal IEnumerable<Message> Scans => Triggers.OfType<Message>().Where(message => message.Class.Route == Route.Scan);

    internal IEnumerable<Field> LastingFields => LineFields.All.Where(line => line.IsLasting);

    /// <summary>A cache with a spare line of data, through which a row can send on a line that has no way.</summary>
    internal bool PassesLines { get; set; }

    internal IEnumerable<MessageClass> Received =>
        Triggers.OfType<Message>().Except(Scans).Select(message => message.Class).Distinct().OrderBy(received => received.Index);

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
    ) => AddRow(RowKind.Fire, name, states, triggers, null, $"{Path.GetFileName(file)}:{line}");

    /// <summary>Makes the trigger wait, with all that is queued behind it, until another row has fired.</summary>
    public void Stall(
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        Flag? when = null,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => AddRow(RowKind.Stall, "stall", states, triggers, when, $"{Path.GetFileName(file)}:{line}");

    /// <summary>Declares that these pairs cannot occur, where no earlier row applies. The hardware raises its error output if one does.</summary>
    public void Impossible(
        IReadOnlyList<State> states,
        IReadOnlyList<Trigger> triggers,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => AddRow(RowKind.Impossible, "impossible", states, triggers, null, $"{Path.GetFileName(file)}:{line}");

    /// <summary>Whether a scan stops at a line in this state.</summary>
    internal bool Finds(Message scan, State state) => RowsFor(state, scan)[0].Kind != RowKind.Impossible;

    /// <summary>The rows for one pair, in table order.</summary>
    internal Row[] RowsFor(State state, Trigger trigger)
    {
        if (_rowsByPair is null)
        {
            _triggerIds = Triggers.Max(known => known.Id) + 1;
            var pairs = Rows.SelectMany(row => row.States.SelectMany(s => row.Triggers.Select(t => (Pair: (s, t), Row: row))))
                .Distinct()
                .ToLookup(item => item.Pair, item => item.Row);
            var byId = Triggers.ToDictionary(known => known.Id);
            _rowsByPair =
            [
                .. States.SelectMany(s =>
                    Enumerable.Range(0, _triggerIds).Select(id => byId.TryGetValue(id, out var t) ? pairs[(s, t)].ToArray() : [])
                ),
            ];
        }

        return _rowsByPair[(state.Index * _triggerIds) + trigger.Id];
    }

    /// <summary>Empties the table so that it can be rewritten, and stops raising some triggers.</summary>
    internal List<Row> TakeRows(params IReadOnlyList<Trigger> dropped)
    {
        List<Row> rows = [.. Rows];
        Rows.Clear();
        Triggers.RemoveAll(dropped.Contains);
        return rows;
    }

    /// <summary>Adds a row with the guard and actions of another.</summary>
    internal Row Copy(Row row, string name, IReadOnlyList<State> states, IReadOnlyList<Trigger> triggers)
    {
        var copy = AddRow(row.Kind, name, states, triggers, row.Guard, row.Location);
        copy.Sends.AddRange(row.Sends);
        copy.Updates.AddRange(row.Updates);
        (copy.Fills, copy.Performs, copy.Keeps, copy.Next) = (row.Fills, row.Performs, row.Keeps, row.Next);
        return copy;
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
        string location
    )
    {
        _rowsByPair = null;

        // Only a cache has a processor, but a built-in home has rows for Load and Store until it is put on a bus.
        Triggers.AddRange([.. triggers.Where(trigger => trigger is not Message && (IsCache || trigger == Trigger.Evict)).Except(Triggers)]);
        Rows.Add(new(this, kind, name, [.. states], [.. triggers], location) { Guard = guard });
        return kind == RowKind.Fire && triggers.Any(trigger => trigger is Message { IsCommand: true }) ? Rows[^1].Answer() : Rows[^1];
    }
}
