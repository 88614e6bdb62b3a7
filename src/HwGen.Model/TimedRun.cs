using HwGen.Spec;

namespace HwGen.Model;

/// <summary>
/// Runs the golden model alone. Controllers and each sender's link are busy for a cycle per flit; buffers are unbounded, and
/// the latencies are those of <see cref="Timing"/>.
/// </summary>
internal sealed class TimedRun
{
    private const int RequestsInFlight = 3;
    private const int ProgressInterval = 1024;

    private readonly GoldenModel _model;
    private readonly IProcessors _processors;
    private readonly Timing _timing;
    private readonly Port[] _ports;
    private readonly Engine[] _engines;
    private readonly PriorityQueue<Packet, (long Arrival, long Order)> _travelling = new();
    private readonly TimedBus[] _buses;
    private readonly NetworkGraph? _network;
    private readonly Func<long, bool> _isDue;
    private long _sentCount;
    private uint _answered;
    private long _nextEvent;

    public TimedRun(GoldenModel model, IProcessors processors)
    {
        (_model, _processors, _timing) = (model, processors, model.System.Timing);
        _ports = [.. Enumerable.Range(0, model.System.Processors).Select(processor => new Port { Next = processors.Next(processor) })];
        _engines = [.. model.Controllers.Select(controller => new Engine(controller, model.System.Protocol.Classes.Count))];
        _buses = Array.ConvertAll(model.Buses, bus => new TimedBus(bus, model.System, model.Statistics, Deliver));
        (_network, _isDue) = (NetworkGraph.Of(model.System), IsDue);
    }

    public long Cycle { get; private set; }

    public IEnumerable<(Packet Packet, string Where)> Outstanding =>
        [
            .. _travelling.UnorderedItems.Select(item => (item.Element, "is in the network")),
            .. _engines
                .SelectMany(engine => engine.Inboxes)
                .SelectMany(inbox => inbox)
                .Select(packet => (packet, "has arrived, but has not been handled")),
            .. _model.Buses.SelectMany(bus => bus.Waiting).Select(packet => (packet, "waits for the bus")),
        ];

    /// <summary>Runs until nothing more can happen, which in a sound protocol is when every request has been answered.</summary>
    public void Run(CancellationToken cancellation)
    {
        for (long nextCheck = 0; ; Cycle = _nextEvent)
        {
            _nextEvent = long.MaxValue;
            while (_travelling.TryPeek(out var packet, out var due) && IsDue(due.Arrival))
                _engines[packet.Receiver!.Id].Receive(_travelling.Dequeue());
            foreach (var engine in _engines)
                Step(engine);
            foreach (var bus in _buses)
                bus.Step(Cycle, _isDue);
            for (var processor = 0; processor < _ports.Length; processor++)
                Step(processor, _ports[processor]);
            if (_nextEvent == long.MaxValue)
                return;
            if (Cycle >= nextCheck)
            {
                cancellation.ThrowIfCancellationRequested();
                _processors.CheckProgress(Cycle);
                nextCheck = Cycle + ProgressInterval;
            }
        }
    }

    /// <summary>Whether a time has come. If not, the run will stop at it, and skips the idle cycles before.</summary>
    private bool IsDue(long time)
    {
        if (time > Cycle)
            _nextEvent = Math.Min(_nextEvent, time);
        return time <= Cycle;
    }

    private void Step(int processor, Port port)
    {
        var responses = _model.Responses[processor];
        while (port.ResponseTimes.Count < responses.Count)
            port.ResponseTimes.Enqueue(Cycle + _timing.Hit - 1);
        if (port.ResponseTimes.TryPeek(out var time) && IsDue(time) && IsDue(port.HoldsUntil) && !IsHeldAtFence(processor, port))
        {
            port.ResponseTimes.Dequeue();
            var (request, isMade) = port.InFlight.Dequeue();
            if (Blocks(request))
                port.IdleUntil = Cycle + 1 + request.Gap;
            _answered += isMade ? 0u : 1;
            _processors.Answered(processor, responses.Dequeue(), Cycle);
            _nextEvent = Cycle + 1;
        }

        if (
            port.Next is { } next
            && port.InFlight.Count < RequestsInFlight
            && (int)(_answered - (next.Turn ?? _answered)) >= 0
            && port.IdleUntil < long.MaxValue
            && _processors.Ranges?.MustWait(processor, next.Access) != true
            && IsDue(port.IdleUntil)
        )
        {
            port.InFlight.Enqueue((next, false));
            port.IdleUntil = Blocks(next) ? long.MaxValue : Cycle + 1 + next.Gap;
            if (port.HoldsUntil <= Cycle)
                port.HoldsUntil = Cycle + 1 + next.Hold;
            port.Next = _processors.Next(processor);
            _processors.Accepted(processor, next.Access, Cycle);
            Accept(processor, next.Access);
        }
        else if (_processors.Ranges is { } ranges && port.InFlight.Count < RequestsInFlight)
        {
            ranges.Pushes.FindAll(push => push.Processor == processor).ForEach(push => ranges.Arrive(push, isKept: true));
            var isPushed = ranges.Next(processor, isPushed: true) is not null;
            if (ranges.Next(processor, isPushed) is not { } made)
                return;
            port.InFlight.Enqueue((new(made), true));
            _processors.Made(processor, isPushed, made, Cycle);
            Accept(processor, made);
        }
    }

    private void Accept(int processor, Access access)
    {
        _model.Accept(processor, access);
        _engines[processor].IsIdle = false;
        _nextEvent = Cycle + 1;
    }

    private bool Blocks(Stimulus request) =>
        request.Blocks || (request.Access.Op == AccessOp.Fence && _model.System.Protocol.Consistency == Consistency.Release);

    /// <summary>A fence is answered only when the node's earlier stores are visible everywhere.</summary>
    private bool IsHeldAtFence(int processor, Port port) =>
        port.InFlight.Peek().Request.Access.Op == AccessOp.Fence
        && _model.ControllerAt(_model.Controllers[processor].Node, _model.System.Protocol.Client).HoldsFences;

    private void Deliver(Packet packet, long arrival)
    {
        _travelling.Enqueue(packet, (arrival, _sentCount++));
        IsDue(arrival);
    }

    private void Step(Engine engine)
    {
        if (engine.IsIdle || !IsDue(engine.BusyUntil))
            return;
        for (var i = engine.Inboxes.Length - 1; i >= 0; i--)
        {
            if (engine.Inboxes[i].TryPeek(out var packet) && engine.Controller.Decide(packet) is var decision && TryFire(engine, decision))
            {
                if (!decision.Keeps)
                    engine.Inboxes[i].Dequeue();
                return;
            }
        }

        engine.IsIdle = !(engine.Controller.DecideRequest() is { } request && TryFire(engine, request));
    }

    private bool TryFire(Engine engine, in Decision decision)
    {
        if (!decision.CanFire && decision.Row.Kind != RowKind.Impossible)
            return false;
        var system = _model.System;
        var busy = decision.Packet?.Data is null ? 1 : system.FlitsPerLine;
        var sent = _model.Fire(decision, Cycle);
        foreach (var packet in sent)
        {
            var flits = packet.Data is null ? 1 : system.FlitsPerLine;
            busy = Math.Max(busy, flits);
            if (packet.Kind.Class.Route != Route.Network)
                continue;
            var latency = _timing.Controller + (packet.Data is null || engine.Controller.Table.HasWays ? 0 : _timing.Memory);
            var hops = _network?.Route(packet.Source.Node, packet.Target).Count() ?? 1;
            ref var linkFree = ref engine.LinksFree[packet.Kind.Class.Index];
            var departure = Math.Max(Cycle + latency, linkFree);
            linkFree = departure + flits;
            Deliver(packet, departure + (hops * _timing.Hop) + system.Delays.Of(packet.Kind.Class));
        }

        if (_buses.Length > 0)
        {
            var bus = _buses[system.IsClustered ? engine.Controller.Node : 0];
            if (decision.Row.Wakes && !(system.IsClustered && engine.Controller.Table.IsCache))
                bus.Wake();
            if (sent.Exists(packet => packet.Kind.Class.Route == Route.Answer))
                bus.Answered(Cycle, sent.FindAll(packet => packet.Kind.Class.Route == Route.Snoop));
        }

        if (engine.Controller.Table.IsCache && (decision.Row.Performs || decision.Row.Responded is not null))
        {
            _ports[engine.Controller.Number]
                .ResponseTimes.Enqueue(Cycle + (decision.Row.Fills && _buses.Length == 0 ? system.FlitsPerLine : 0) + _timing.Hit - 1);
        }

        engine.BusyUntil = Cycle + busy;
        _nextEvent = Cycle + 1;
        return true;
    }

    private sealed class Port
    {
        public Stimulus? Next { get; set; }

        public Queue<long> ResponseTimes { get; } = [];

        public Queue<(Stimulus Request, bool IsMade)> InFlight { get; } = [];

        public long IdleUntil { get; set; }

        public long HoldsUntil { get; set; }
    }

    private sealed class Engine(ControllerModel controller, int classes)
    {
        public ControllerModel Controller => controller;

        public Queue<Packet>[] Inboxes { get; } = [.. Enumerable.Range(0, classes).Select(_ => new Queue<Packet>())];

        public long[] LinksFree { get; } = new long[classes];

        public long BusyUntil { get; set; }

        /// <summary>Nothing could fire at the last try, and nothing has arrived since.</summary>
        public bool IsIdle { get; set; }

        public void Receive(Packet packet)
        {
            Inboxes[packet.Kind.Class.Index].Enqueue(packet);
            IsIdle = false;
        }
    }
}
