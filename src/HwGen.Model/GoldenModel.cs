using HwGen.Spec;

namespace HwGen.Model;

/// <summary>
/// The state of a whole system, changed one row at a time. Who chooses the next row is left open:
/// <see cref="Follower"/> takes the order from the RTL, and <see cref="TimedRun"/> from latencies.
/// </summary>
internal sealed class GoldenModel
{
    private readonly Queue<Access>[] _requests;
    private readonly List<Packet> _sent = [];
    private long _uses;

    public GoldenModel(SystemDescription system)
    {
        system.Validate();
        System = system;
        Statistics = new(system);
        Controllers =
        [
            .. Enumerable
                .Range(0, system.Nodes)
                .SelectMany(node => system.Protocol.Controllers.Select(table => new ControllerModel(system, table, node))),
        ];
        _requests = [.. Enumerable.Range(0, system.Nodes).Select(_ => new Queue<Access>())];
        Responses = [.. Enumerable.Range(0, system.Nodes).Select(_ => new Queue<Response>())];
    }

    public SystemDescription System { get; }

    public ControllerModel[] Controllers { get; }

    public Statistics Statistics { get; }

    public LineHistory History { get; } = new();

    /// <summary>Per processor, the responses that are due, oldest first.</summary>
    public Queue<Response>[] Responses { get; }

    /// <summary>Told the processor whenever an access to memory takes effect.</summary>
    public Action<int>? Performed { get; init; }

    /// <summary>Told of each row and its cycle, before the row takes effect.</summary>
    public Action<Decision, long>? Firing { get; init; }

    public ControllerModel ControllerAt(int node, Controller table) => Controllers[(node * 2) + table.Index];

    public ControllerModel ReceiverOf(Packet packet) => ControllerAt(packet.Target, packet.Kind.Class.Receiver);

    public void Accept(int processor, Access access)
    {
        _requests[processor].Enqueue(access);
        AnswerWithoutMemory(processor);
    }

    /// <summary>The decision for a processor's oldest request that is not yet performed.</summary>
    public Decision? DecideRequest(int processor) =>
        _requests[processor].TryPeek(out var access) ? ControllerAt(processor, System.Protocol.Cache).Decide(access) : null;

    /// <summary>Carries out a row. The messages returned are valid until the next call.</summary>
    public List<Packet> Fire(in Decision decision, long cycle)
    {
        try
        {
            if (decision.Row.Kind == RowKind.Impossible)
            {
                throw new DesignFaultException(
                    $"The {decision.Controller.Table.Name} met a pair that its table declares impossible ({decision.Row.Location}).",
                    $"no {decision.Trigger} in state {decision.Copy.State}",
                    decision.Packet?.ToString() ?? decision.Trigger.Name
                );
            }

            History.Record(cycle, decision);
            Firing?.Invoke(decision, cycle);
            Statistics.CountRow(decision);
            if (decision.Row.Fills)
            {
                decision.Packet!.Data!.CopyTo(decision.Copy.Data, 0);
                decision.Copy.HasData = true;
            }

            if (decision.Row.Performs)
                Perform(decision);
            _sent.Clear();
            decision.Controller.Send(decision, _sent);
            foreach (var packet in _sent)
                packet.SentAt = cycle;
            decision.Controller.Update(decision);
            return _sent;
        }
        catch (DesignFaultException fault)
        {
            throw Locate(fault, decision.Controller, decision.Copy.Line, decision.Row);
        }
    }

    public DesignFaultException Locate(DesignFaultException fault, ControllerModel controller, int line, Row? row = null)
    {
        fault.Node ??= controller.Node;
        fault.Address ??= (long)line * System.LineBytes;
        fault.Row ??= row is null ? null : $"{controller.Table.Name}.{row.Name}";
        return fault;
    }

    private void Perform(in Decision decision)
    {
        var (processor, copy) = (decision.Controller.Node, decision.Copy);
        if (!_requests[processor].TryDequeue(out var access) || access.Address / System.LineBytes != copy.Line)
        {
            throw new DesignFaultException(
                "The protocol performs an access that the processor is not waiting for.",
                "the oldest request to be for this line",
                "it is not"
            );
        }

        ref var word = ref copy.RequireData()[access.Address % System.LineBytes / System.WordBytes];
        Responses[processor].Enqueue(new(access.Reads ? word : 0));
        word = access.Apply(word);
        copy.LastUse = ++_uses;
        Statistics.CountAccess(processor, access, missed: decision.Row.Fills);
        Performed?.Invoke(processor);
        AnswerWithoutMemory(processor);
    }

    /// <summary>Accesses are performed one at a time and in order, so a fence has nothing to wait for once it is the oldest.</summary>
    private void AnswerWithoutMemory(int processor)
    {
        while (_requests[processor].TryPeek(out var access) && !access.TouchesMemory(System))
            Responses[processor].Enqueue(new(0, _requests[processor].Dequeue().IsError(System)));
    }
}
