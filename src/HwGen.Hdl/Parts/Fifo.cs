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
        var (push, pop) = (Let("push", In.Moves), Let("pop", Out.Moves));
        if (depth <= DeepestInRegisters)
            Shift(depth, push, pop);
        else
            InRam(depth, push, pop);
    }

    /// <summary>Where entries enter.</summary>
    public ReadyValid In { get; }

    /// <summary>Where entries leave.</summary>
    public ReadyValid Out { get; }

    /// <summary>Entries move towards the output, which is thus a register. A free one loads in every clock, so no enable waits for valid.</summary>
    private void Shift(int depth, Value push, Value pop)
    {
        // In this sense, since Yosys gives each Xilinx flip-flop with an inverted enable an inverter of its own.
        var isFree = Register("free", depth, reset: ~Shape.Bits(depth).Of(0));
        var entries = Enumerable.Range(0, depth).Select(i => Register($"entry{i}", In.Payload.Shape)).ToList();
        for (var i = 0; i < depth; i++)
        {
            var (entry, isLast) = (entries[i], i == depth - 1);
            var next = isLast ? In.Payload : Value.Mux(isFree[i + 1], In.Payload, entries[i + 1]);
            When(isLast ? isFree[i] : isFree[i] | Out.Ready, () => entry.Assign(next));
        }

        // As gates, since a late signal reaches a flip-flop's input sooner than its enable.
        var (afterPush, afterPop) = (Value.Concat(false, isFree).Resize(depth), Value.Concat(isFree.From(1), true));
        isFree.Assign(afterPush | (isFree & (pop | !push).Repeat(depth)) | (afterPop & (pop & !push).Repeat(depth)));
        In.Ready.Assign(isFree[depth - 1]);
        Out.Offer(!isFree[0], entries[0]);
    }

    private void InRam(int depth, Value push, Value pop)
    {
        var (head, tail) = (Register("head", Shape.Below(depth), reset: 0), Register("tail", Shape.Below(depth), reset: 0));
        var (isEmpty, isFull) = (Register("is_empty", 1, reset: 1), Register("is_full", 1, reset: 0));
        var (afterHead, afterTail) = (Let("after_head", Logic.NextBelow(head, depth)), Let("after_tail", Logic.NextBelow(tail, depth)));
        var nextHead = Let("next_head", Value.Mux(pop, afterHead, head));
        head.Assign(nextHead);
        When(push, () => tail.Assign(afterTail));
        isEmpty.Assign(!push & (isEmpty | (pop & (afterHead == tail))));
        isFull.Assign(!pop & (isFull | (push & (afterTail == head))));
        var entries = Memory("entries", In.Payload.Shape, depth);
        entries.Write(push, tail, In.Payload);
        In.Ready.Assign(!isFull);
        Out.Offer(!isEmpty, entries.Read(nextHead, ReadDuringWrite.NewData));
    }
}
