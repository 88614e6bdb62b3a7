namespace HwGen.Hdl;

/// <summary>Walks a circuit as a graph of values and arms. Nothing here recurses, since chains can be very long.</summary>
internal static class Graph
{
    /// <summary>What a node reads directly, in this cycle or for the next.</summary>
    public static IEnumerable<object> Reads(object node) =>
        node switch
        {
            Operation operation => operation.Operands,
            Signal { Read: { Memory: var memory } read } =>
            [
                read.Address,
                read.Enable,
                memory.WriteEnable,
                memory.WriteAddress,
                memory.WriteData,
            ],
            Signal signal => Drivers(signal),
            Arm arm => Conditions(arm),
            _ => [],
        };

    /// <summary>Everything reachable from <paramref name="roots"/>, each node after those it reads, unless they form a cycle.</summary>
    public static List<object> PostOrder(
        IEnumerable<object> roots,
        Func<object, IEnumerable<object>> reads,
        Action<List<object>>? onCycle = null
    )
    {
        List<object> order = [];
        Dictionary<object, bool> isOpen = new(ReferenceEqualityComparer.Instance);
        Stack<(object Node, IEnumerator<object> Next)> path = new();
        foreach (var root in roots)
        {
            Visit(root);
            while (path.TryPeek(out var top))
            {
                if (top.Next.MoveNext())
                {
                    Visit(top.Next.Current);
                }
                else
                {
                    isOpen[path.Pop().Node] = false;
                    order.Add(top.Node);
                }
            }
        }

        return order;

        void Visit(object node)
        {
            if (!isOpen.TryGetValue(node, out var open))
            {
                isOpen[node] = true;
                path.Push((node, reads(node).GetEnumerator()));
            }
            else if (open)
            {
                onCycle?.Invoke([node, .. path.Select(step => step.Node).TakeWhile(step => !ReferenceEquals(step, node))]);
            }
        }
    }

    /// <summary>The circuits of a design, each once, children before their parents. What is inside a black box is only a model of it.</summary>
    public static List<Circuit> Hierarchy(Circuit top, bool withModels = true) =>
        [
            .. PostOrder(
                    [top],
                    circuit =>
                        circuit is BlackBox && !withModels ? [] : ((Circuit)circuit).Instances.Select(instance => instance.Definition),
                    cycle =>
                        throw new ElaborationException([
                            new(
                                ((Circuit)cycle[0]).Location,
                                $"'{((Circuit)cycle[0]).Name}' contains itself. Instantiate a separate circuit."
                            ),
                        ])
                )
                .Cast<Circuit>(),
        ];

    private static IEnumerable<object> Drivers(Signal signal)
    {
        if (signal.ResetValue is { } reset)
            yield return reset;
        foreach (var assignment in signal.Assignments)
        {
            yield return assignment.Value;
            if (assignment.Scope is { } scope)
                yield return scope;
        }
    }

    private static IEnumerable<object> Conditions(Arm arm)
    {
        if ((arm.Condition ?? arm.Branch.Subject) is { } tested)
            yield return tested;
        if (arm.Branch.Subject is null && arm.Index > 0)
            yield return arm.Branch.Arms[arm.Index - 1];
        else if (arm.Branch.Parent is { } parent)
            yield return parent;
    }
}
