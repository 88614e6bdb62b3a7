using HwGen.Spec;

namespace HwGen.Model;

/// <summary>The row that applies to a trigger, and what it would act on.</summary>
internal readonly record struct Decision(ControllerModel Controller, Trigger Trigger, LineCopy Copy, Packet? Packet)
{
    public Row Row { get; init; } = null!;

    public bool OpensTransaction => !Copy.State.IsTransient && Row.Next is { IsTransient: true };

    /// <summary>A row that needs a transaction entry waits for one.</summary>
    public bool CanFire => Row.Kind == RowKind.Fire && !(OpensTransaction && Controller.IsFull);
}

/// <summary>One controller of one node. It interprets its table, and knows nothing of time.</summary>
internal sealed class ControllerModel(SystemDescription system, Controller table, int node)
{
    private readonly ILineStorage _storage = table.IsCache ? new CacheStorage(system) : new HomeStorage(system);
    private readonly Datum[] _updates = new Datum[table.AllFields.Count()];
    private readonly Datum[] _noMessageFields = new Datum[system.Protocol.MessageFields.All.Count];

    public Controller Table => table;

    public int Node => node;

    /// <summary>A number for each controller of the system.</summary>
    public int Id { get; } = (node * 2) + table.Index;

    public Datum[] Fields { get; } = new Datum[table.ControllerFields.All.Count];

    public int OpenTransactions { get; private set; }

    /// <summary>For replaying a trace of one line, in which other lines are only a supposition.</summary>
    public bool IsFullOfOtherLines { get; set; }

    public bool IsFull => IsFullOfOtherLines || (table.HasTransactionTable && OpenTransactions == system.TransactionsOf(table));

    public LineCopy CopyOf(int line) => _storage.Find(line, wantsWay: false);

    public Decision DecideEviction(int line) => Choose(new(this, Trigger.Evict, CopyOf(line), null));

    public Decision Decide(Packet packet) => Choose(new(this, packet.Kind, CopyOf(packet.Line), packet));

    public Decision Decide(Access access)
    {
        var line = (int)(access.Address / system.LineBytes);
        var copy = _storage.Find(line, wantsWay: true);
        return Choose(
            new(
                this,
                copy.Line != line ? Trigger.Evict
                    : access.Writes ? Trigger.Store
                    : Trigger.Load,
                copy,
                null
            )
        );
    }

    /// <summary>The messages that the row sends. Call it before <see cref="Update"/>, since terms read the old values.</summary>
    public void Send(in Decision decision, List<Packet> sent)
    {
        foreach (var (message, destination, given) in decision.Row.Sends)
        {
            Datum[] fields = given.Count == 0 ? _noMessageFields : new Datum[_noMessageFields.Length];
            for (var i = 0; i < given.Count; i++)
                fields[given[i].Field.Index] = Checked(given[i], decision);
            var (line, target) = (decision.Copy.Line, Evaluate(destination, decision));
            if (destination is NodeSet)
            {
                foreach (var member in target.Members())
                    sent.Add(new(message, line, this, member, fields, null));
            }
            else
            {
                ulong[]? data = message.HasData ? [.. decision.Copy.RequireData()] : null;
                sent.Add(new(message, line, this, (int)target.Number, fields, data) { IsFromEviction = decision.Trigger == Trigger.Evict });
            }
        }
    }

    /// <summary>Sets the row's fields and next state.</summary>
    public void Update(in Decision decision)
    {
        var (copy, updates) = (decision.Copy, decision.Row.Updates);
        for (var i = 0; i < updates.Count; i++)
            _updates[i] = Checked(updates[i], decision);
        for (var i = 0; i < updates.Count; i++)
            ValuesOf(updates[i].Field.Scope, decision)[updates[i].Field.Index] = _updates[i];

        var next = decision.Row.Next ?? copy.State;
        OpenTransactions += (next.IsTransient ? 1 : 0) - (copy.State.IsTransient ? 1 : 0);
        copy.State = next;
        copy.HasData &= !(table.IsCache && next.IsInitial);
        if (!next.IsTransient)
            copy.Transaction.AsSpan().Clear();
    }

    public override string ToString() => $"node {node} {table.Name}";

    private Decision Choose(Decision decision)
    {
        foreach (var row in table.RowsFor(decision.Copy.State, decision.Trigger))
        {
            if (row.Guard is null || !Evaluate(row.Guard, decision).IsZero)
                return decision with { Row = row };
        }

        throw new InvalidOperationException("The table was not checked for completeness.");
    }

    private Datum[] ValuesOf(FieldScope scope, in Decision decision) =>
        scope switch
        {
            FieldScope.Line => decision.Copy.Fields,
            FieldScope.Transaction => decision.Copy.Transaction,
            FieldScope.Controller => Fields,
            _ => decision.Packet!.Fields,
        };

    private Datum Checked(FieldValue update, in Decision decision)
    {
        var value = Evaluate(update.Value, decision);
        if (update.Field.Type == FieldType.Number && value.Number > update.Field.Highest(system.Nodes))
        {
            throw new DesignFaultException(
                $"The protocol overflows its field '{update.Field.Name}'.",
                $"at most {update.Field.Highest(system.Nodes)}",
                $"{value.Number}"
            );
        }

        return value;
    }

    private Datum Evaluate(Term term, in Decision decision)
    {
        var left = term.Operands.Length > 0 ? Evaluate(term.Operands[0], decision) : default;
        if ((term.Op == TermOp.And && left.IsZero) || (term.Op == TermOp.Or && !left.IsZero))
            return left;
        var right = term.Operands.Length > 1 ? Evaluate(term.Operands[1], decision) : default;
        return term.Op switch
        {
            TermOp.Constant => term.Constant,
            TermOp.Field => ValuesOf(term.Field!.Scope, decision)[term.Field.Index],
            TermOp.Sender => decision.Packet!.Source.Node,
            TermOp.Self => node,
            TermOp.Home => system.HomeOf(decision.Copy.Line),
            TermOp.TransactionsFull => IsFull,
            TermOp.Not or TermOp.IsEmpty => left.IsZero,
            TermOp.And or TermOp.Or => right,
            TermOp.Equal => left == right,
            TermOp.Less => left.Number < right.Number,
            TermOp.Add => left.Number + right.Number,
            TermOp.Subtract when left.Number >= right.Number => left.Number - right.Number,
            TermOp.Subtract => throw new DesignFaultException(
                "The protocol counts below zero.",
                "a difference of 0 or more",
                $"{left.Number} - {right.Number}"
            ),
            TermOp.With => left.With((int)right.Number),
            TermOp.Without => left.Without((int)right.Number),
            TermOp.Contains => left.Contains((int)right.Number),
            TermOp.Count => left.Count,
            _ => throw new ArgumentOutOfRangeException(nameof(term)),
        };
    }
}
