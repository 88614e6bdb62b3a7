namespace HwGen.Hdl;

/// <summary>An if/else chain, or a case statement when it has a subject.</summary>
internal sealed class Branch(Arm? parent, Value? subject)
{
    public Arm? Parent => parent;

    public Value? Subject => subject;

    public List<Arm> Arms { get; } = [];

    /// <summary>Some arm always applies, so later ones never can.</summary>
    public bool IsClosed { get; set; }
}

/// <summary>One way through a branch. It is the default when it has no condition and no matches.</summary>
internal sealed class Arm(Branch branch, Value? condition, IReadOnlyList<Value> matches, string? comment)
{
    public Branch Branch => branch;

    public int Index { get; } = branch.Arms.Count;

    public Value? Condition => condition;

    public IReadOnlyList<Value> Matches => matches;

    public string? Comment => comment;

    public bool IsDefault => condition is null && matches.Count == 0;

    public Branch Outermost => branch.Parent?.Outermost ?? branch;
}

internal abstract class Statement;

internal sealed class Assignment(Signal target, Value value, Arm? scope, int order, SourceLocation location) : Statement
{
    public Signal Target => target;

    public Value Value => value;

    public Arm? Scope => scope;

    public int Order => order;

    public SourceLocation Location => location;
}

/// <summary>A branch with only the statements that matter to some set of signals.</summary>
internal sealed class BranchStatement(Branch branch) : Statement
{
    public Branch Branch => branch;

    public Dictionary<Arm, List<Statement>> Bodies { get; } = [];

    /// <summary>Puts the assignments of some signals back into the branches that they were written in.</summary>
    public static List<Statement> Nest(IEnumerable<Signal> targets)
    {
        List<Statement> root = [];
        foreach (var assignment in targets.SelectMany(target => target.Assignments).OrderBy(assignment => assignment.Order))
            BodyOf(assignment.Scope).Add(assignment);
        return root;

        List<Statement> BodyOf(Arm? arm)
        {
            if (arm is null)
                return root;

            // A branch that is taken up again after other assignments is written again, so that the last assignment still wins.
            var outer = BodyOf(arm.Branch.Parent);
            if (outer is not [.., BranchStatement statement] || statement.Branch != arm.Branch)
                outer.Add(statement = new(arm.Branch));
            return statement.Bodies.TryGetValue(arm, out var body) ? body : statement.Bodies[arm] = [];
        }
    }
}
