namespace HwGen.Hdl;

public partial class Circuit
{
    private Scope _scope = Scope.Root;
    private int _assignmentCount;

    /// <summary>Applies the assignments in <paramref name="body"/> only while the one-bit condition is 1.</summary>
    public WhenChain When(Value condition, Action body) => new WhenChain(this, new(_scope.Arm, subject: null)).ElseWhen(condition, body);

    /// <summary>Chooses among assignments by the value of <paramref name="subject"/>.</summary>
    public SwitchCases Switch(Value subject)
    {
        subject = subject.Shape is RecordShape ? subject.As(subject.Width) : subject;
        return new(this, new(_scope.Arm, subject), subject);
    }

    internal void AddArm(Branch branch, Value? condition, IReadOnlyList<Value> matches, string? comment, bool canApply, Action body)
    {
        var arm = new Arm(branch, condition, matches, comment);
        var isLive = _scope.IsLive && canApply && !branch.IsClosed;
        branch.IsClosed |= isLive && arm.IsDefault;

        // An arm that always applies needs no branch; `always @*` over constants alone would never run.
        var isBranch = isLive && !(arm.IsDefault && branch.Arms.Count == 0);
        if (isBranch)
            branch.Arms.Add(arm);
        InScope(new(isBranch ? arm : branch.Parent, isLive, IsConditional: true), body);
    }

    internal void Drive(Signal target, Value value, SourceLocation location)
    {
        value = value.Fit(target.Shape, $"'{target.Name}'");
        if (!target.IsCombinational && target.Kind != SignalKind.Register)
        {
            var fix = target.Kind == SignalKind.Input ? "From outside, drive it as instance[port]." : "Drive a wire of your own instead.";
            Faults.Add(new(location, $"cannot assign '{target.Name}': it is driven from outside '{Name}'. {fix}"));
            return;
        }

        if (!_scope.IsConditional && target.Assignments is [var earlier, ..])
            Faults.Add(new(location, $"'{target.Name}' has two drivers: this one always overrides the one at {earlier.Location}. Remove one, or put this one under a condition."));
        if (value is Mistake mistake)
            Faults.Add(mistake.Diagnostic);
        target.WasAssigned = true;
        if (!_scope.IsLive)
            return;
        if (_scope.Arm is null)
            target.Assignments.Clear();
        target.Assignments.Add(new(target, value, _scope.Arm, _assignmentCount++, location));
    }

    private void InScope(Scope scope, Action body)
    {
        var outer = _scope;
        _scope = scope;
        body();
        _scope = outer;
    }

    /// <summary>Where assignments are being written. A scope under a constant 0 is not live.</summary>
    private readonly record struct Scope(Arm? Arm, bool IsLive, bool IsConditional)
    {
        public static Scope Root => new(null, IsLive: true, IsConditional: false);
    }
}
