namespace HwGen.Spec;

/// <summary>Compiles a table for either kind of engine. The guards of each pair become a tree of tests, and each row a leaf.</summary>
internal sealed class HandlerCompiler
{
    private const int MostWays = 4;

    private readonly Machine _machine;
    private readonly HandlerWriter _writer;
    private readonly Dictionary<string, string> _labels = [];
    private readonly HashSet<string> _written = [];

    private HandlerCompiler(Machine machine) => (_machine, _writer) = (machine, new(machine));

    public static Handlers Compile(Machine machine)
    {
        var (compiler, table) = (new HandlerCompiler(machine), machine.Table);
        List<EntryPoint> entries = [];
        foreach (var trigger in table.Triggers)
        {
            var received = (trigger as Message)?.Class;
            var choices = table.States.Where(state => table.RowsFor(state, trigger).Length > 0 && !machine.NeedsNoHandler(trigger, state))
                .Select(state => (State: state, Choice: Choice.Among(table.RowsFor(state, trigger))))
                .Where(pair => pair.Choice.Chosen?.Kind != RowKind.Impossible);
            foreach (var alike in choices.GroupBy(pair => pair.Choice.Key))
            {
                var choice = alike.First().Choice;
                entries.Add(new(trigger, [.. alike.Select(pair => pair.State)], compiler.LabelOf(choice, received), compiler.WorthReading(choice)));
                compiler.Write(choice, received);
            }
        }

        return new(entries, compiler._writer.Statements);
    }

    /// <summary>The first row that can fire while the controller has room.</summary>
    private static Row Likeliest(Choice choice) =>
        choice.Given(atom => atom == Flag.TransactionsFull ? false : null).Rows.Find(row => row.Row.Kind == RowKind.Fire).Row ?? choice.Rows[0].Row;

    /// <summary>A home reads its line while the handler runs, unless a row would send something newer or a cache may have to be asked first.</summary>
    private int? WorthReading(Choice choice) =>
        _machine.Table.HasWays || _machine.System.IsClustered || choice.Rows.Exists(row => row.Row.Fills || row.Row.Applied is not null) ? null
        : Likeliest(choice).Sends.Find(send => send.Message.HasData) is { } reply ? _machine.OutboxOf(reply.Message.Class)
        : null;

    private string LabelOf(Choice choice, MessageClass? received)
    {
        var readsMessage = choice.Rows.Exists(row => row.Row.Terms.Any(term => term.Field?.Scope == FieldScope.Message));
        var key = $"{choice.Key} {(readsMessage ? received?.Name : "")}";
        return _labels.TryGetValue(key, out var label) ? label : _labels[key] = _writer.NewLabel(choice.Chosen?.Name ?? $"try_{Likeliest(choice).Name}");
    }

    /// <summary>Returns whether the code is new, and so comes next.</summary>
    private bool Write(Choice choice, MessageClass? received)
    {
        var label = LabelOf(choice, received);
        if (!_written.Add(label))
            return false;
        _writer.Place(label);
        var terms = new TermCompiler(_machine, _writer, choice.Rows[0].Row, received);
        if (choice.Chosen is { } row)
            new RowCompiler(_machine, _writer, terms, row).Write();
        else if (_machine.IsMicrocoded)
            WriteCase(choice, received, terms);
        else
            WriteBranch(choice, received, terms);
        return true;
    }

    private static Choice[] Outcomes(Choice choice, Term atom) =>
        [.. Enumerable.Range(0, 2).Select(holds => choice.Given(other => Choice.KeyOf(other) == Choice.KeyOf(atom) ? holds == 1 : null))];

    /// <summary>A guard usually marks the exception, so the way without it falls through. An empty set is the usual case.</summary>
    private void WriteBranch(Choice choice, MessageClass? received, TermCompiler terms)
    {
        var atom = choice.Decisive;
        var (isEmpty, outcomes) = (atom.Op == TermOp.IsEmpty, Outcomes(choice, atom));
        var (whenZero, otherwise) = isEmpty ? (outcomes[1], outcomes[0]) : (outcomes[0], outcomes[1]);
        var turnsRound = _written.Contains(LabelOf(whenZero, received));
        var (next, far) = turnsRound ? (otherwise, whenZero) : (whenZero, otherwise);
        _writer.Add(new Branch(turnsRound ? BranchKind.Bz : BranchKind.Bnz, terms.Value(isEmpty ? atom.Operands[0] : atom)), LabelOf(far, received));
        if (!Write(next, received))
            _writer.Add(new Branch(BranchKind.Goto), LabelOf(next, received));
        Write(far, received);
    }

    /// <summary>One multi-way branch settles all conditions that lie within a few neighbouring bits.</summary>
    private void WriteCase(Choice choice, MessageClass? received, TermCompiler terms)
    {
        var (atom, atoms) = (choice.Decisive, choice.Atoms.DistinctBy(Choice.KeyOf).ToList());
        var register = atom.Parts.Select(terms.PlaceOf).FirstOrDefault(place => place?.Width > 0)?.Register ?? Register.None;
        int? ValueIn(Operand window, int bits, Term term) =>
            terms.PlaceOf(term) switch
            {
                { Register: Register.None } constant => constant.Constant,
                { } place when place.Register == register && place.Offset >= window.Offset && place.Offset + place.Width <= window.Offset + window.Width =>
                    (bits >> (place.Offset - window.Offset)) & ((1 << place.Width) - 1),
                null when term.Op is TermOp.Equal or TermOp.Less && (ValueIn(window, bits, term.Operands[0]), ValueIn(window, bits, term.Operands[1])) is ({ } left, { } right) =>
                    (term.Op == TermOp.Equal ? left == right : left < right) ? 1 : 0,
                _ => null,
            };
        int Settled(Operand window) => ValueIn(window, 0, atom) is null ? 0 : atoms.Count(other => ValueIn(window, 0, other) is not null);
        var windows = Enumerable.Range(1, MostWays).SelectMany(width =>
            Enumerable.Range(0, Math.Max(_machine.WidthOf(register) - width + 1, 0)).Select(offset => new Operand(register, offset, width)));

        var outcomes = Outcomes(choice, atom);
        if (windows.DefaultIfEmpty().MaxBy(Settled) is var best && Settled(best) > 1)
        {
            outcomes = [.. Enumerable.Range(0, 1 << best.Width).Select(bits => choice.Given(other => ValueIn(best, bits, other) is { } value ? value != 0 : null))];
            _writer.Add(new Compute(AluOp.Mov, default, best));
        }
        else
        {
            terms.Into(default, atom);
        }

        _writer.Add(new Branch(BranchKind.Case), [.. outcomes.Select(outcome => LabelOf(outcome, received))]);
        Array.ForEach(outcomes, outcome => Write(outcome, received));
    }
}
