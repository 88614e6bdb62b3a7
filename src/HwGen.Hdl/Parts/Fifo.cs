namespace HwGen.Hdl;

/// <summary>A first-in first-out queue. What enters can leave one cycle later, and no path leads from one side to the other.</summary>
public sealed class Fifo : Circuit
{
    /// <summary>Up to this depth the entries are registers; beyond it, a RAM.</summary>
    private const int DeepestInRegisters = 3;

    /// <summary>A queue of <paramref name="depth"/> entries. From 2 up it moves one entry per cycle.</summary>
    public Fifo(Shape payload, int depth, string name = "fifo")
        : base(name, $"A queue of {depth}. An entry can leave one cycle after it enters; in_ready depends only on the count.")
    {
        depth = AtLeast(1, depth);
        In = InputStream("in", payload);
        Out = OutputStream("out", payload);
        var push = Let("push", In.Moves);
        var pop = Let("pop", Out.Moves);
        var count = Register("count", Shape.Below(depth + 1), reset: 0);
        var head = Register("head", Shape.Below(depth), reset: 0);
        var tail = Register("tail", Shape.Below(depth), reset: 0);
        var nextHead = Let("next_head", Value.Mux(pop, Logic.NextBelow(head, depth), head));

        When(push != pop, () => count.Assign(Value.Mux(push, count + 1, count - 1)));
        When(push, () => tail.Assign(Logic.NextBelow(tail, depth)));
        head.Assign(nextHead);
        In.Ready.Assign(count != depth);

        if (depth <= DeepestInRegisters)
        {
            var entries = Enumerable.Range(0, depth).Select(i => Register($"entry{i}", payload)).ToList();
            foreach (var (i, entry) in entries.Index())
                When(push & (tail == i), () => entry.Assign(In.Payload));
            Out.Offer(count != 0, Value.Select(head, entries));
        }
        else
        {
            var entries = Memory("entries", payload, depth);
            entries.Write(push, tail, In.Payload);
            Out.Offer(count != 0, entries.Read(nextHead, ReadDuringWrite.NewData));
        }
    }

    /// <summary>Where entries enter.</summary>
    public ReadyValid In { get; }

    /// <summary>Where entries leave.</summary>
    public ReadyValid Out { get; }
}
