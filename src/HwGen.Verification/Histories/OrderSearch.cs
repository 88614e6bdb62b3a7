namespace HwGen.Verification;

/// <summary>The supposition that one store reaches memory before another to the same address.</summary>
internal readonly record struct StoreOrder(int First, int Second);

/// <summary>Why a step cannot come next: one of <paramref name="Blockers"/> must come first, if the suppositions hold.</summary>
/// <param name="Step">The step that waits.</param>
/// <param name="Blockers">One step, unless an earlier deadlock rules out only a combination.</param>
/// <param name="Supposing">Orders of stores that have been chosen, and could be chosen otherwise.</param>
/// <param name="Overwritten">The store whose value the blocker has yet to read, or -1.</param>
/// <param name="Lesson">The earlier deadlock that the wait follows from.</param>
internal sealed record Wait(int Step, int[] Blockers, StoreOrder[] Supposing, int Overwritten = -1, Deadlock? Lesson = null);

/// <summary>Steps that all wait for each other. So the suppositions of their waits cannot all hold; with none, there is no order.</summary>
internal sealed class Deadlock(List<Wait> waits)
{
    public List<Wait> Waits => waits;

    public StoreOrder[] Supposing { get; } = [.. waits.SelectMany(wait => wait.Supposing).Distinct()];
}

/// <summary>
/// Looks for an order of a history's steps in which each read sees the latest store. Steps are placed in their likely order,
/// each after whatever it waits for. The only free choice is the order of stores to one address; a wrong one ends in a
/// deadlock, which is undone and remembered, as in a SAT solver. With few wrong choices the work is linear.
/// </summary>
internal sealed class OrderSearch
{
    private readonly OrderConstraints _constraints;
    private readonly int _count;
    private readonly List<(int Step, int Overwritten, int Goal)> _placed = [];
    private readonly int[] _position;
    private readonly int[] _latest;

    /// <summary>For each store, how many of its first readers are known to be placed.</summary>
    private readonly int[] _readersDone;
    private readonly Dictionary<int, List<Deadlock>> _lessons = [];
    private int _goal;

    private OrderSearch(OrderConstraints constraints)
    {
        (_constraints, _count) = (constraints, constraints.Steps.Count);
        _position = [.. Enumerable.Repeat(-1, _count)];
        _latest = [.. Enumerable.Range(_count, constraints.AddressCount)];
        _readersDone = new int[_count + constraints.AddressCount];
    }

    /// <summary>Null if there is an order. Every read must have a source.</summary>
    public static Deadlock? Refute(OrderConstraints constraints, CancellationToken cancellation) =>
        new OrderSearch(constraints).Run(cancellation);

    private Deadlock? Run(CancellationToken cancellation)
    {
        var goals = LikelyOrder();
        List<int> chain = [];
        HashSet<int> onChain = [];
        while (_placed.Count < _count)
        {
            if (chain.Count == 0)
            {
                while (_position[goals[_goal]] >= 0)
                    _goal++;
                chain.Add(goals[_goal]);
                onChain.Add(goals[_goal]);
            }

            if (WaitOf(chain[^1]) is not { Blockers: [var blocker, ..] })
            {
                Place(chain[^1]);
                onChain.Remove(chain[^1]);
                chain.RemoveAt(chain.Count - 1);
            }
            else if (onChain.Add(blocker))
            {
                chain.Add(blocker);
            }
            else
            {
                cancellation.ThrowIfCancellationRequested();
                chain.ForEach(step => onChain.Remove(step));
                chain.Clear();
                if (Untangle(blocker) is { } contradiction)
                    return contradiction;
            }
        }

        return null;
    }

    /// <summary>File order if the threads take turns in it; else by time, or failing that by how far each thread has got.</summary>
    private int[] LikelyOrder()
    {
        var steps = _constraints.Steps;
        var lengths = steps.CountBy(step => step.Thread).ToDictionary();
        var isTimed = steps.Count(step => step.Time >= 0) * 2 > _count;
        var isInterleaved =
            Enumerable.Range(1, Math.Max(_count - 1, 0)).Count(i => steps[i].Thread != steps[i - 1].Thread) > 2 * lengths.Count;
        var clocks = lengths.Keys.ToDictionary(thread => thread, _ => 0.0);

        double[] keys =
        [
            .. steps.Select(
                (step, i) =>
                    step.Kind == StepKind.Final
                        ? double.MaxValue
                        : clocks[step.Thread] =
                            isInterleaved ? i
                            : isTimed ? Math.Max(clocks[step.Thread], step.Time)
                            : clocks[step.Thread] + (1.0 / lengths[step.Thread])
            ),
        ];
        var order = Enumerable.Range(0, _count).ToArray();
        Array.Sort(keys, order);
        return order;
    }

    private Wait? WaitOf(int step)
    {
        foreach (var earlier in _constraints.Earlier(step))
        {
            if (_position[earlier] < 0)
                return new(step, [earlier], []);
        }

        if (!_constraints.Steps[step].Writes)
            return null;
        foreach (var lesson in _lessons.GetValueOrDefault(step) ?? [])
        {
            // Placing this store now would put it before every store that is still to come.
            bool WouldHold(StoreOrder order) => order.First == step && _position[order.Second] < 0;
            if (Array.TrueForAll(lesson.Supposing, order => WouldHold(order) || Holds(order)))
            {
                return new(
                    step,
                    [.. lesson.Supposing.Where(WouldHold).Select(order => order.Second)],
                    Array.FindAll(lesson.Supposing, Holds),
                    Lesson: lesson
                );
            }
        }

        var latest = _latest[_constraints.Address[step]];
        var isCertain = latest >= _count || _constraints.Source[step] == latest;
        return UnplacedReader(latest, step) is { } reader ? new(step, [reader], isCertain ? [] : [new(latest, step)], latest) : null;
    }

    private int? UnplacedReader(int store, int except)
    {
        var readers = _constraints.Readers(store);
        while (_readersDone[store] < readers.Length && _position[readers[_readersDone[store]]] >= 0)
            _readersDone[store]++;
        foreach (var reader in readers[_readersDone[store]..])
        {
            if (reader != except && _position[reader] < 0)
                return reader;
        }

        return null;
    }

    private bool Holds(StoreOrder order) =>
        _position[order.First] >= 0 && (_position[order.Second] < 0 || _position[order.First] < _position[order.Second]);

    private void Place(int step)
    {
        ref var latest = ref _latest[_constraints.Address[step]];
        _position[step] = _placed.Count;
        _placed.Add((step, latest, _goal));
        latest = _constraints.Steps[step].Writes ? step : latest;
    }

    /// <summary>Follows every wait from a step on a cycle. Either some step can be placed after all, or there is a lesson. Returns one that supposes nothing.</summary>
    private Deadlock? Untangle(int start)
    {
        List<Wait> waits = [];
        HashSet<int> seen = [start];
        for (Queue<int> pending = new([start]); pending.TryDequeue(out var step);)
        {
            if (WaitOf(step) is not { } wait)
            {
                Place(step);
                return null;
            }

            waits.Add(wait);
            foreach (var blocker in wait.Blockers.Where(seen.Add))
                pending.Enqueue(blocker);
        }

        var deadlock = new Deadlock(waits);
        if (deadlock.Supposing.Length == 0)
            return deadlock;
        foreach (var store in deadlock.Supposing.Select(order => order.First).Distinct())
            (_lessons.TryGetValue(store, out var lessons) ? lessons : _lessons[store] = []).Add(deadlock);
        UndoFrom(deadlock.Supposing.Max(order => _position[order.First]));
        return null;
    }

    private void UndoFrom(int position)
    {
        while (_placed.Count > position)
        {
            (var step, var overwritten, _goal) = _placed[^1];
            _placed.RemoveAt(_placed.Count - 1);
            _position[step] = -1;
            _latest[_constraints.Address[step]] = overwritten;
            if (_constraints.Source[step] is >= 0 and var source)
                _readersDone[source] = Math.Min(_readersDone[source], _constraints.Readers(source).BinarySearch(step));
        }
    }
}
