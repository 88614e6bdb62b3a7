using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>One table in Murphi, for the template: <c>m</c> is the trigger, <c>n</c> a cache's node, and <c>next</c> the controller after the row.</summary>
internal sealed class MurphiController
{
    private readonly Controller _table;
    private readonly int _nodes;
    private readonly bool _hasHomeNode;

    public MurphiController(Controller table, int nodes, bool hasHomeNode, List<string> covers)
    {
        (_table, _nodes, _hasHomeNode) = (table, nodes, hasHomeNode);
        Rows = table.Rows.ConvertAll(row => new RowView(
            row.Name,
            row.Kind == RowKind.Stall,
            CanFire(row),
            [.. Actions(row, covers)]
        ));
        Choices = table.Triggers.ConvertAll(Choose);
    }

    public string Name => _table.Name;

    public bool IsCache => _table.IsCache;

    public string Type => IsCache ? "Cache" : "Home";

    public string Self => IsCache ? "cache[n]" : "home";

    public string Parameters => $"{(IsCache ? "n: Node; " : "")}m: Message; full: boolean";

    public string Arguments => $"{(IsCache ? "n, " : "")}m, full";

    /// <summary>A full table is a case of its own only where a guard asks; otherwise it merely delays a row.</summary>
    public int MostFull => _table.HasTransactionTable && _table.Rows.Exists(row => row.Terms.Contains(Flag.TransactionsFull)) ? 1 : 0;

    public List<string> States => _table.States.ConvertAll(NameOf);

    public List<string> Fields => [.. _table.AllFields.Select(declared => Declare(declared, _nodes))];

    public List<CountView> Counts { get; } = [];

    public List<TriggerView> Choices { get; }

    public List<RowView> Rows { get; }

    public List<string> Start =>
        [
            $"{Self}.state := {States[0]};",
            $"{Self}.fresh := {(IsCache ? "false" : "true")};",
            .. IsCache ? [$"{Self}.want := want_nothing;"] : Array.Empty<string>(),
            .. Clear(Self, _table.AllFields),
        ];

    /// <summary>What is no longer stored is cleared, so that it does not tell equal states apart.</summary>
    public List<string> Forget =>
        [
            $"if {In("next", state => !state.IsTransient)} then {string.Join(' ', Clear("next", _table.TransactionFields.All))} end;",
            .. IsCache
                ?
                [
                    $"if next.state = {States[0]} then next.fresh := false; if next.want = want_way then next.want := want_nothing; end; {string.Join(' ', Clear("next", _table.LineFields.All))} end;",
                ]
                : Array.Empty<string>(),
        ];

    public static string Declare(Field field, int nodes) =>
        $"f_{field.Name}: "
        + field.Type switch
        {
            FieldType.Flag => "boolean",
            FieldType.Number => $"0..{field.Highest(nodes)}",
            var other => $"{other}",
        };

    /// <summary>Whether a controller is in one of the states that <paramref name="matches"/> picks.</summary>
    public string In(string controller, Func<State, bool> matches) =>
        Any(_table.States.Where(matches).Select(state => $"{controller}.state = {NameOf(state)}"));

    private static string Any(IEnumerable<string> conditions) => $"({string.Join(" | ", conditions.DefaultIfEmpty("false"))})";

    private static IEnumerable<string> Clear(string record, IEnumerable<Field> fields) =>
        fields.Select(field => $"{(field.Type == FieldType.Node ? "undefine" : "clear")} {record}.f_{field.Name};");

    private string NameOf(State state) => $"{Name}_in_{state.Name}";

    /// <summary>Switching on the trigger and the state first is several times faster than testing each row in turn.</summary>
    private TriggerView Choose(Trigger trigger) =>
        new(
            $"on_{trigger.Name}",
            [
                .. _table
                    .States.GroupBy(state => string.Join(',', _table.RowsFor(state, trigger).Select(row => row.Index)))
                    .Where(alike => alike.Key.Length > 0)
                    .Select(alike => new ChoiceView([.. alike.Select(NameOf)], [.. _table.RowsFor(alike.First(), trigger).Select(Return)])),
            ]
        );

    private string Return(Row row) =>
        row.Guard is null ? $"return {row.Index}; -- {row.Name}" : $"if {Translate(row.Guard)} then return {row.Index}; end; -- {row.Name}";

    private string CanFire(Row row)
    {
        if (row.Kind == RowKind.Stall)
            return "false";
        var room = row.Sends.Select(send =>
            ForEachTarget(
                send,
                (condition, queue) => $"forall t: Node do {condition} -> has_room({queue}) end",
                queue => $"has_room({queue})"
            )
        );
        var opens = MostFull > 0 && row.Next is { IsTransient: true } ? $"(!full | {In(Self, state => state.IsTransient)})" : "true";
        return string.Join(" & ", room.Prepend(opens));
    }

    private string ForEachTarget(Send send, Func<string, string, string> ofSet, Func<string, string> ofNode)
    {
        var channel = new MessageChannel(send.Message.Class, _table);
        return send.Destination is NodeSet
            ? ofSet(Member(send.Destination, "t"), channel.Queue("n", "t"))
            : ofNode(channel.Queue("n", send.Message.Class.Receiver.IsCache ? Translate(send.Destination) : ""));
    }

    private IEnumerable<string> Actions(Row row, List<string> covers)
    {
        if (row.Kind == RowKind.Impossible)
            yield return $"error \"{Properties.NoImpossiblePair}\";";
        if (row.Kind != RowKind.Fire)
            yield break;

        yield return $"hit_{covers.Count}();";
        covers.Add($"{Name}.{row.Name}");
        if (row.Fills)
            yield return "next.fresh := m.fresh;";
        if (row.Performs)
        {
            yield return $"assert next.want = want_load | next.want = want_store \"{Properties.PerformsOnlyRequests}\";";
            yield return $"assert next.fresh \"{Properties.LatestValue}\";";
            yield return "if next.want = want_store then make_all_stale(); end;";
            yield return "next.want := want_nothing;";
        }

        foreach (var statement in row.Sends.SelectMany(Sending).Concat(row.Updates.Select(update => Store("next", update))))
            yield return statement;
        if (row.Next is { } next)
            yield return $"next.state := {NameOf(next)};";
    }

    private IEnumerable<string> Sending(Send send)
    {
        yield return $"undefine out; out.kind := on_{send.Message.Name}; out.fresh := {(send.Message.HasData ? "next.fresh" : "false")};";
        if (IsCache || _hasHomeNode)
            yield return $"out.sender := {Translate(Node.Self)};";
        foreach (var given in send.Fields)
            yield return Store("out", given);
        if (!send.Message.Class.Receiver.IsCache && send.Destination != Node.Home)
        {
            var onlyHome =
                send.Destination is NodeSet
                    ? $"forall t: Node do {Member(send.Destination, "t")} -> t = home_node end"
                    : $"{Translate(send.Destination)} = home_node";
            yield return $"assert {onlyHome} \"{Properties.ReachesTheHome}\";";
        }

        yield return ForEachTarget(
            send,
            (condition, queue) => $"for t: Node do if {condition} then push({queue}, out); end; end;",
            queue => $"push({queue}, out);"
        );
    }

    private string Store(string record, FieldValue update) =>
        update.Value is NodeSet
            ? $"for t: Node do {record}.f_{update.Field.Name}[t] := {Member(update.Value, "t")}; end;"
            : $"{record}.f_{update.Field.Name} := {Translate(update.Value)};";

    /// <summary>Murphi has no set values, so a set is known by whether a node is in it.</summary>
    private string Member(Term set, string node) =>
        set.Op switch
        {
            TermOp.Constant => "false",
            TermOp.With => $"({Member(set.Operands[0], node)} | {node} = {Translate(set.Operands[1])})",
            TermOp.Without => $"({Member(set.Operands[0], node)} & {node} != {Translate(set.Operands[1])})",
            _ => $"{Translate(set)}[{node}]",
        };

    private string Translate(Term term)
    {
        string Infix(string symbol) => $"({Translate(term.Operands[0])} {symbol} {Translate(term.Operands[1])})";
        return term.Op switch
        {
            TermOp.Constant => term is Flag
                ? term.Constant == 1
                    ? "true"
                    : "false"
                : $"{term.Constant}",
            TermOp.Field => $"{(term.Field!.Scope == FieldScope.Message ? "m" : Self)}.f_{term.Field.Name}",
            TermOp.Sender => "m.sender",
            TermOp.Self when IsCache => "n",
            TermOp.Self or TermOp.Home => "home_node",
            TermOp.TransactionsFull => "full",
            TermOp.Not => $"(!{Translate(term.Operands[0])})",
            TermOp.And => Infix("&"),
            TermOp.Or => Infix("|"),
            TermOp.Equal => Infix("="),
            TermOp.Less => Infix("<"),
            TermOp.Add => Infix("+"),
            TermOp.Subtract => Infix("-"),
            TermOp.Contains => Member(term.Operands[0], Translate(term.Operands[1])),
            TermOp.IsEmpty => $"(forall k: Node do !{Member(term.Operands[0], "k")} end)",
            TermOp.Count => Count(term.Operands[0]),
            _ => throw new ArgumentOutOfRangeException(nameof(term)),
        };
    }

    private string Count(Term set)
    {
        var member = Member(set, "k");
        if (!Counts.Exists(known => known.Member == member))
            Counts.Add(new($"{Name}_count{Counts.Count}", member));
        return $"{Counts.Find(known => known.Member == member)!.Name}({Arguments})";
    }

    internal sealed record ChoiceView(List<string> States, List<string> Statements);

    internal sealed record TriggerView(string Kind, List<ChoiceView> ByState);

    internal sealed record CountView(string Name, string Member);

    internal sealed record RowView(string Name, bool IsStall, string CanFire, List<string> Actions);
}
