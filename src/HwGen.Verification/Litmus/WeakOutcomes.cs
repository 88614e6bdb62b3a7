using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// The outcomes of a litmus test where a store may reach some threads sooner than others. Each location has one order of values, and
/// each thread a place in it that only moves forward: by a load to any later value, and by a write to the end. Completing a store
/// moves every thread up to it. Under processor consistency a thread does that before its next instruction; under release
/// consistency, at a fence.
/// </summary>
internal sealed class WeakOutcomes(LitmusTest test, Consistency model)
{
    private readonly List<string> _locations = [.. test.Locations];

    public HashSet<LitmusState> Enumerate(CancellationToken cancellation)
    {
        var places = Enumerable.Repeat(0L, test.Threads.Count * _locations.Count).ToList();
        var start = new Machine(
            [.. test.Start.Values],
            [.. test.Threads.Select(_ => 0L)],
            [.. places],
            [.. places],
            [.. _locations.Select(location => new[] { test.Initial.GetValueOrDefault(location) })]
        );
        List<Machine> level = [start];
        foreach (var _ in test.Threads.SelectMany(thread => thread))
        {
            cancellation.ThrowIfCancellationRequested();
            level =
            [
                .. level
                    .SelectMany(machine => Enumerable.Range(0, test.Threads.Count).SelectMany(thread => Advance(machine, thread)))
                    .DistinctBy(machine => machine.Key),
            ];
            test.RequireFew(level.Count);
        }

        return [.. level.Select(machine => new LitmusState(machine.Values))];
    }

    private IEnumerable<Machine> Advance(Machine before, int thread)
    {
        if (test.Threads[thread].ElementAtOrDefault((int)before.Steps[thread]) is not var (kind, name, target, source, constant))
            yield break;
        var machine = before.Copy();
        machine.Steps[thread]++;
        if (kind == InstructionKind.Fence || model == Consistency.Processor)
            Complete(machine, thread);

        var given = source is null ? constant : machine.Values[test.Variables.IndexOf(source)];
        var location = name is null ? -1 : _locations.IndexOf(name);
        var (place, order) = ((thread * _locations.Count) + location, location < 0 ? [] : machine.Orders[location]);
        for (var read = kind == InstructionKind.Load ? machine.Places[place] : order.Length - 1; read < order.Length; read++)
        {
            var next = machine.Copy();
            if (target is not null)
                next.Values[test.Variables.IndexOf(target)] = kind == InstructionKind.Move ? given : order[read];
            if (kind == InstructionKind.Load)
                next.Places[place] = read;
            if (kind is InstructionKind.Store or InstructionKind.Exchange)
            {
                (next.Orders[location], next.Places[place], next.Written[place], next.Values[test.Variables.IndexOf(name!)]) = (
                    [.. order, given],
                    order.Length,
                    order.Length,
                    given
                );
            }

            yield return next;
        }
    }

    private void Complete(Machine machine, int thread)
    {
        for (var place = 0; place < machine.Places.Length; place++)
        {
            machine.Places[place] = Math.Max(
                machine.Places[place],
                machine.Written[(thread * _locations.Count) + (place % _locations.Count)]
            );
        }
    }

    /// <summary><paramref name="Places"/> and <paramref name="Written"/> have, for each thread and location, a position in that location's order.</summary>
    private sealed record Machine(long[] Values, long[] Steps, long[] Places, long[] Written, long[][] Orders)
    {
        public LitmusState Key => new([.. Values, .. Steps, .. Places, .. Written, .. Orders.SelectMany(order => order)]);

        public Machine Copy() => new([.. Values], [.. Steps], [.. Places], [.. Written], [.. Orders]);
    }
}
