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
    private long _sentCount;
    private uint _answered;
    private long _nextEvent;

    public TimedRun(GoldenModel model, IProcessors processors)
    {
        (_model, _processors, _timing) = (model, processors, model.System.Timing);
        _ports = [.. Enumerable.Range(0, model.System.Nodes).Select(processor => new Port { Next = processors.Next(processor) })];
        _engines = [.. model.Controllers.Select(controller => new Engine(controller, model.System.Protocol.Classes.Count))];
    }

    public long Cycle { get; private set; }

    public IEnumerable<(Packet Packet, string Where)> Outstanding =>
        [
            .. _travelling.UnorderedItems.Select(item => (item.Element, "is in the network")),
            .. _engines
                .SelectMany(engine => engine.Inboxes)
                .SelectMany(inbox => inbox)
                .Select(packet => (packet, "has arrived, but has not been handled")),
        ];

    /// <summary>Runs until nothing more can happen, which in a sound protocol is when every request has been answered.</summary>
    public void Run(CancellationToken cancellation)
    {
        for (long nextCheck = 0; ; Cycle = _nextEvent)
        {
            _nextEvent = long.MaxValue;
            while (_travelling.TryPeek(out var packet, out var due) && IsDue(due.Arrival))
                _engines[_model.ReceiverOf(packet).Id].Receive(_travelling.Dequeue());
            foreach (var engine in _engines)
                Step(engine);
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
        if (port.ResponseTimes.TryPeek(out var time) && IsDue(time) && IsDue(port.HoldsUntil))
        {
            port.ResponseTimes.Dequeue();
            port.InFlight--;
            _answered++;
            _processors.Answered(processor, responses.Dequeue(), Cycle);
            _nextEvent = Cycle + 1;
        }

        if (
            port.Next is { } next
            && port.InFlight < RequestsInFlight
            && (int)(_answered - (next.Turn ?? _answered)) >= 0
            && IsDue(port.IdleUntil)
        )
        {
            port.InFlight++;
            port.IdleUntil = Cycle + 1 + next.Gap;
            if (port.HoldsUntil <= Cycle)
                port.HoldsUntil = Cycle + 1 + next.Hold;
            port.Next = _processors.Next(processor);
            _processors.Accepted(processor, next.Access, Cycle);
            _model.Accept(processor, next.Access);
            _engines[_model.ControllerAt(processor, _model.System.Protocol.Cache).Id].IsIdle = false;
            _nextEvent = Cycle + 1;
        }
    }

    private void Step(Engine engine)
    {
        if (engine.IsIdle || !IsDue(engine.BusyUntil))
            return;
        for (var i = engine.Inboxes.Length - 1; i >= 0; i--)
        {
            if (engine.Inboxes[i].TryPeek(out var packet) && TryFire(engine, engine.Controller.Decide(packet)))
            {
                engine.Inboxes[i].Dequeue();
                return;
            }
        }

        engine.IsIdle = !(
            engine.Controller.Table.IsCache && _model.DecideRequest(engine.Controller.Node) is { } request && TryFire(engine, request)
        );
    }

    private bool TryFire(Engine engine, in Decision decision)
    {
        if (!decision.CanFire && decision.Row.Kind != RowKind.Impossible)
            return false;
        var system = _model.System;
        var busy = decision.Packet?.Data is null ? 1 : system.FlitsPerLine;
        foreach (var packet in _model.Fire(decision, Cycle))
        {
            var flits = packet.Data is null ? 1 : system.FlitsPerLine;
            var latency = _timing.Controller + (packet.Data is null || engine.Controller.Table.IsCache ? 0 : _timing.Memory);
            var hops = system.Topology == Topology.Ring ? 1 + ((packet.Target - packet.Source.Node + system.Nodes) % system.Nodes) : 1;
            ref var linkFree = ref engine.LinksFree[packet.Kind.Class.Index];
            var departure = Math.Max(Cycle + latency, linkFree);
            linkFree = departure + flits;
            _travelling.Enqueue(packet, (departure + (hops * _timing.Hop), _sentCount++));
            busy = Math.Max(busy, flits);
        }

        if (decision.Row.Performs)
            _ports[engine.Controller.Node].ResponseTimes.Enqueue(Cycle + (decision.Row.Fills ? system.FlitsPerLine : 0) + _timing.Hit - 1);
        engine.BusyUntil = Cycle + busy;
        _nextEvent = Cycle + 1;
        return true;
    }

    private sealed class Port
    {
        public Stimulus? Next { get; set; }

        public Queue<long> ResponseTimes { get; } = [];

        public int InFlight { get; set; }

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
