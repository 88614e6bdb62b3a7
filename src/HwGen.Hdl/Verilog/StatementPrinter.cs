namespace HwGen.Hdl;

/// <summary>Writes the body of an <c>always</c> block, a line at a time.</summary>
internal sealed class StatementPrinter(ExpressionPrinter expressions)
{
    public static IEnumerable<string> Indent(IEnumerable<string> lines) => lines.Select(line => "  " + line);

    public List<string> Print(List<Statement> body) =>
        [
            .. body.SelectMany(statement =>
                statement switch
                {
                    Assignment { Target: var target } assignment =>
                    [
                        $"{expressions.Print(target)} {(target.IsCombinational ? "=" : "<=")} {expressions.Print(assignment.Value)};",
                    ],
                    BranchStatement { Branch.Subject: { } subject } branch => Case(branch, subject),
                    _ => If((BranchStatement)statement),
                }
            ),
        ];

    private IEnumerable<string> Body(BranchStatement statement, Arm arm) => Indent(Print(statement.Bodies.GetValueOrDefault(arm, [])));

    private List<string> If(BranchStatement statement)
    {
        List<string> lines = [];
        foreach (var arm in statement.Branch.Arms.Take(statement.Bodies.Keys.Max(arm => arm.Index) + 1))
        {
            var test = arm.Condition is { } condition ? $"if ({expressions.Print(condition)}) " : "";
            lines.AddRange([$"{(arm.Index > 0 ? "end else " : "")}{test}begin", .. Body(statement, arm)]);
        }

        return [.. lines, "end"];
    }

    private List<string> Case(BranchStatement statement, Value subject)
    {
        // A case that assigns nothing here must still keep its values from the default.
        var usesDefault = statement.Bodies.Keys.Any(arm => arm.IsDefault);
        List<string> lines = [];
        foreach (var arm in usesDefault ? statement.Branch.Arms : [.. statement.Bodies.Keys])
        {
            var label = arm.IsDefault ? "default" : string.Join(", ", arm.Matches.Select(expressions.Print));
            lines.AddRange([.. Layout.Comment(arm.Comment), $"{label}: begin", .. Body(statement, arm), "end"]);
        }

        if (!usesDefault && !(statement.Branch.IsClosed && statement.Bodies.Count == statement.Branch.Arms.Count))
            lines.Add("default: ;");
        return [$"case ({expressions.Print(subject)})", .. Indent(lines), "endcase"];
    }
}
