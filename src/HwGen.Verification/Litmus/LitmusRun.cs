using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// One run of a litmus test as requests: set the locations, stir the caches, run the threads, read the locations. Each store
/// writes a tag of its own in place of its value, so a read tells which store it saw, whatever the word size and even where a
/// stored value depends on an earlier load.
/// </summary>
internal sealed class LitmusRun
{
    /// <summary>Stands for a value that no store of the run wrote.</summary>
    public const long Foreign = long.MinValue;

    private readonly LitmusTest _test;
    private readonly LitmusScript _script;
    private readonly SeededRandom _random;
    private readonly Dictionary<string, uint> _addresses = [];
    private readonly Dictionary<ulong, (uint Address, Origin Value)> _stores = [];
    private readonly Dictionary<string, Origin> _finals = [];

    public LitmusRun(LitmusTest test, LitmusScript script, SeededRandom random)
    {
        (_test, _script, _random) = (test, script, random);
        PlaceLocations();
        script.Barrier();
        foreach (var location in test.Locations)
            Write(AnyNode(), AccessOp.Store, location, new(test.Initial.GetValueOrDefault(location)), gap: 0);
        script.Barrier();
        StirCaches();
        script.Barrier();
        RunThreads();
        script.Barrier();
        foreach (var location in test.Locations)
            _finals[location] = new(0, script.Add(AnyNode(), new(AccessOp.Load, _addresses[location])));
    }

    private SystemDescription System => _script.System;

    /// <summary>The final state, once every request has its response.</summary>
    public LitmusState Outcome() => new([.. _test.Variables.Select(variable => Resolve(ValueOf(variable)))]);

    private int AnyNode() => _random.Below(System.Processors);

    private Origin ValueOf(string variable) => _finals.GetValueOrDefault(variable, new(_test.Initial.GetValueOrDefault(variable)));

    /// <summary>Anywhere, and so at any home; or in the line, or the cache set, of an earlier location.</summary>
    private void PlaceLocations()
    {
        foreach (var location in _test.Locations)
        {
            uint address;
            do
            {
                var neighbour =
                    _addresses.Count > 0 ? (int)(_addresses.Values.ElementAt(_random.Below(_addresses.Count)) / System.LineBytes) : -1;
                var line = _random.Below(neighbour < 0 ? 1 : 6) switch
                {
                    4 => neighbour,
                    5 => InSetOf(neighbour),
                    _ => _random.Below(System.Lines),
                };
                address = (uint)((line * System.LineBytes) + (_random.Below(System.WordsPerLine) * System.WordBytes));
            } while (_addresses.ContainsValue(address));
            _addresses[location] = address;
        }
    }

    private int InSetOf(int line) => (line % System.Sets) + (System.Sets * _random.Below(System.Lines / System.Sets));

    /// <summary>Leaves each line modified in one cache, shared by some, or pushed out.</summary>
    private void StirCaches()
    {
        foreach (var address in _addresses.Values)
        {
            for (var sharers = _random.Pick(0, 1, 2, 4); sharers > 0; sharers--)
                _script.Add(AnyNode(), new(AccessOp.Load, address));
            var (node, evictions) = (AnyNode(), _random.Percent(15) ? System.CacheWays : 0);
            for (; evictions > 0; evictions--)
                _script.Add(node, new(AccessOp.Load, (uint)(InSetOf((int)(address / System.LineBytes)) * System.LineBytes)));
        }
    }

    private void RunThreads()
    {
        // Short delays make accesses race; long ones let whole misses pass each other.
        var longest = _random.Pick(1, 8, 30, 80, 160, 160);
        var nodes = Enumerable.Range(0, System.Processors).OrderBy(_ => _random.Next()).ToList();
        foreach (var (node, thread) in nodes.Zip(_test.Threads))
        {
            // The fence only carries the delay before the first instruction; nothing is in flight for it to order.
            _script.Add(node, new(AccessOp.Fence, 0), _random.Below(longest));
            foreach (var (kind, location, target, source, constant) in thread)
            {
                var (given, gap) = (source is null ? new(constant) : ValueOf(source), _random.Percent(30) ? 0 : _random.Below(longest));
                var result = kind switch
                {
                    InstructionKind.Move => given,
                    InstructionKind.Fence => new(0, _script.Add(node, new(AccessOp.Fence, 0))),
                    InstructionKind.Load => new(0, _script.Add(node, new(AccessOp.Load, _addresses[location!]), gap)),
                    _ => Write(node, kind == InstructionKind.Store ? AccessOp.Store : AccessOp.Swap, location!, given, gap),
                };
                if (target is not null)
                    _finals[target] = result;
            }
        }
    }

    private Origin Write(int node, AccessOp op, string location, Origin value, int gap)
    {
        var tag = _script.NewTag();
        _stores[tag] = (_addresses[location], value);
        return new(0, _script.Add(node, new(op, _addresses[location], tag, System.AllStrobes), gap));
    }

    private long Resolve(Origin origin)
    {
        // More hops than stores would be a value that comes out of thin air.
        for (var hops = 0; origin.Read is { } read; hops++)
        {
            if (hops > _stores.Count || !_stores.TryGetValue(_script.ResponseTo(read), out var store) || store.Address != read.Address)
                return Foreign;
            origin = store.Value;
        }

        return origin.Constant;
    }

    /// <summary>A constant, or whatever a request read.</summary>
    private readonly record struct Origin(long Constant, LitmusScript.Ticket? Read = null);
}

/// <summary>The requests of many runs, and then their responses.</summary>
internal sealed class LitmusScript(SystemDescription system)
{
    private readonly List<Stimulus>[] _requests = [.. Enumerable.Range(0, system.Processors).Select(_ => new List<Stimulus>())];
    private readonly List<ulong>[] _responses = [.. Enumerable.Range(0, system.Processors).Select(_ => new List<ulong>())];
    private readonly SortedSet<int> _writers = [];
    private uint _count;
    private uint _barrier;
    private uint _tags;

    public SystemDescription System => system;

    public Script Workload => new(_requests);

    /// <summary>Later requests wait for the responses to all earlier ones.</summary>
    public void Barrier()
    {
        // Under release consistency a response does not yet mean that everybody sees the store.
        foreach (var writer in _writers)
            Add(writer, new(AccessOp.Fence, 0));
        _writers.Clear();
        _barrier = _count;
    }

    public ulong NewTag() => ++_tags;

    public Ticket Add(int node, Access access, int gap = 0)
    {
        _count++;
        if (access.Writes && system.Protocol.Consistency == Consistency.Release)
            _writers.Add(node);
        _requests[node].Add(new(access, (byte)gap, Turn: _barrier));
        return new(node, _requests[node].Count - 1, access.Address);
    }

    public void Record(FinishedAccess finished) => _responses[finished.Processor].Add(finished.Response.Data);

    public ulong ResponseTo(Ticket request) => _responses[request.Node][request.Position];

    internal readonly record struct Ticket(int Node, int Position, uint Address);
}
