using HwGen.Hdl;

namespace HwGen.Verification;

/// <summary>Decides whether a memory model allows a history, and explains why not.</summary>
internal static class HistoryChecker
{
    /// <summary>Null if the history is allowed. Otherwise a part of it that is forbidden but from which no step can be dropped, and the reasoning.</summary>
    public static string? Contradiction(IReadOnlyList<HistoryStep> history, MemoryModel model, CancellationToken cancellation = default)
    {
        var constraints = new OrderConstraints(history, model);
        if (constraints.Unexplained >= 0)
            return $"{Listing([history[constraints.Unexplained]])}No store to that address writes that value.";
        if (OrderSearch.Refute(constraints, cancellation) is not { } deadlock)
            return null;

        Deadlock? Refute(List<HistoryStep> part) => OrderSearch.Refute(new(part, model), cancellation);
        var involved = Lessons(deadlock).SelectMany(lesson => lesson.Waits).Select(wait => history[wait.Step]).ToHashSet();
        var stores = constraints
            .Source.Index()
            .Where(read => read.Item >= 0 && read.Item < history.Count && involved.Contains(history[read.Index]))
            .Select(read => history[read.Item])
            .ToHashSet();
        var core = SelfContained([.. history.Where(step => involved.Contains(step) || stores.Contains(step))]);
        core = SelfContained(
            Shrinking.Minimize(Refute(core) is null ? [.. history] : core, part => Refute(SelfContained(part)) is not null)
        );
        var lines = core.Select(step => step.Line).ToHashSet();
        return Listing(history.Where(step => lines.Contains(step.Line))) + Reasoning(new(core, model), Refute(core)!);
    }

    /// <summary>A deadlock after the earlier ones that it rests on.</summary>
    private static List<Deadlock> Lessons(Deadlock last) =>
        [
            .. Graph
                .PostOrder([last], deadlock => ((Deadlock)deadlock).Waits.Select(wait => wait.Lesson).OfType<Deadlock>())
                .Cast<Deadlock>(),
        ];

    /// <summary>Drops reads whose store is gone. An atomic stays as a store, which only forbids less.</summary>
    private static List<HistoryStep> SelfContained(List<HistoryStep> part)
    {
        var stored = part.Where(step => step.Writes).Select(step => (step.Address, step.Written)).ToHashSet();
        bool HasSource(HistoryStep step) => !step.Reads || step.Read == 0 || stored.Contains((step.Address, step.Read));
        return
        [
            .. part.Where(step => HasSource(step) || step.Writes)
                .Select(step => HasSource(step) ? step : step with { Kind = StepKind.Store }),
        ];
    }

    private static string Listing(IEnumerable<HistoryStep> steps) => string.Concat(steps.Select(step => $"  line {step.Line}:  {step}\n"));

    private static string Reasoning(OrderConstraints constraints, Deadlock last)
    {
        var steps = constraints.Steps;
        string Line(int step) => $"line {steps[step].Line}";
        string Reason(Wait wait) =>
            wait switch
            {
                { Lesson: not null } => "as shown above",
                { Overwritten: >= 0 } =>
                    $"which reads the {(wait.Overwritten < steps.Count ? $"value of {Line(wait.Overwritten)}" : "initial value")} that it overwrites",
                _ when constraints.Source[wait.Step] == wait.Blockers[0] => "whose value it reads",
                _ => steps[wait.Step].Kind == StepKind.Final ? "since it is final" : "by program order",
            };

        return string.Join(
            '\n',
            Lessons(last)
                .Select(deadlock =>
                {
                    var supposing = string.Join(
                        " and ",
                        deadlock.Supposing.Select(order => $"{Line(order.First)} stores before {Line(order.Second)}")
                    );
                    var waits = deadlock.Waits.Select(wait =>
                        $"\n  {Line(wait.Step)} must follow {string.Join(" or ", wait.Blockers.Select(Line))}, {Reason(wait)}"
                    );
                    return $"{(supposing.Length > 0 ? $"If {supposing}, there is a cycle:" : "There is a cycle:")}{string.Concat(waits)}";
                })
        );
    }
}
