using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// Locks for which processors wait without polling. A lock visits the groups in turn, and in each serves all who were waiting
/// when it came. So it crosses between groups seldom, and no group keeps it for ever.
/// </summary>
internal sealed class LockQueues : Circuit
{
    public LockQueues(SystemShapes shapes)
        : base("locks", "The queued locks. A load is answered once its lock is free for it, and a store frees the lock.")
    {
        var system = shapes.System;
        Parties =
        [
            .. Enumerable
                .Range(0, system.Processors)
                .Select(i =>
                    (Input($"p{i}_wants", 1), Input($"p{i}_transfer", shapes.Transfer), Output($"p{i}_done", 1), Output($"p{i}_fails", 1))
                ),
        ];
        var (wants, writes) = (Let("wants", Each(party => party.Wants)), Let("writes", Each(party => party.Transfer["writes"])));
        Value waiting = wants.Shape.Of(0),
            served = waiting;
        for (var number = 0; number < system.Ports.Locks; number++)
        {
            var asks = Let($"lock{number}_asks", wants & Each(party => NumberOf(party.Transfer) == number));
            var holder = Register($"lock{number}_holder", wants.Width, reset: 0);
            var (takers, frees) = (Let($"lock{number}_takers", asks & ~writes & ~holder), asks & writes & holder);
            var next = Next($"lock{number}_", takers, !holder.AnyBit(), system.ProcessorsPerGroup);
            holder.Assign((holder & ~frees) | next);
            (waiting, served) = (waiting | takers, served | frees | next);
        }

        // What neither waits nor is served takes a lock twice, frees another's, or names none.
        (waiting, served) = (Let("waiting", waiting), Let("served", served));
        foreach (var (i, party) in Parties.Index())
            (party.IsDone, party.Fails).Assign(served[i] | (wants[i] & !waiting[i]), !served[i]);
    }

    public IReadOnlyList<(Value Wants, Value Transfer, Value IsDone, Value Fails)> Parties { get; }

    private static Value NumberOf(Value transfer) =>
        transfer["addr"].Slice(int.Log2(PortDescription.LockStride), int.Log2(PortDescription.MostLocks));

    private Value Each(Func<(Value Wants, Value Transfer, Value IsDone, Value Fails), Value> bit) => Value.Concat(Parties.Select(bit));

    /// <summary>Returns a bit for the processor that gets the lock in this clock.</summary>
    private Value Next(string prefix, Value takers, Value isFree, int groupSize)
    {
        var batch = Register($"{prefix}batch", takers.Width, reset: 0);
        var groups = new RoundRobin(this, prefix, Value.Concat(takers.Split(groupSize).Select(group => group.AnyBit())));
        var next = Let($"{prefix}next", Wires.Drive(isFree, Logic.LowestSet(batch)));
        batch.Assign(batch & ~next);
        When(
            isFree & !batch.AnyBit(),
            () =>
            {
                batch.Assign(takers & Value.Concat(groups.Choice.Split(1).Select(chosen => chosen.Repeat(groupSize))));
                groups.Advance();
            }
        );
        return next;
    }
}
