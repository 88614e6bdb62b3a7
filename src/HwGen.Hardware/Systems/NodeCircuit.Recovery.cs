using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>What a recovery needs of the caches. The first three have a bit per processor.</summary>
internal sealed record RecoveryPorts(Value Closes, Value Flushes, Value Flushed, Value IsIdle);

internal sealed partial class NodeCircuit
{
    /// <summary>A bit for each port that is to take no request; none without recovery points.</summary>
    private readonly Value _closes;

    public RecoveryPorts? Recovery { get; private set; }

    /// <summary>For a recoverable memory: a tenure of the bus starts, and its command.</summary>
    public (Value Starts, Value Command)? Snoop { get; private set; }

    /// <summary>For a fault-tolerant COMA.</summary>
    public Value? Health { get; private set; }

    private void ConnectRecovery(Instance<SnoopBus> bus)
    {
        var (starts, command, isFree) = bus.Circuit.Watched!.Value;
        Snoop = (Expose("starts", bus[starts]), Expose("command", bus[command]));
        ConnectRecovery(bus[isFree]);
    }

    private void ConnectCheckpoints(Shape health)
    {
        Health = Input("health", health);
        _controllers.ForEach(controller => controller[part => part.Health!].Assign(Health));
        ConnectRecovery(!Value.Any(Out.Values.Select(link => link.Valid)));
    }

    private void ConnectRecovery(Value areLinksIdle)
    {
        var flushes = Input("flushes", _closes.Width);
        List<Value> flushed = [],
            idle = [areLinksIdle];
        foreach (var controller in _controllers)
        {
            var circuit = (HardwiredController)controller.Circuit;
            idle.Add(controller[circuit.IsIdle!]);
            if (circuit.Flush is not var (begins, isOver))
                continue;
            controller[begins].Assign(flushes[flushed.Count]);
            flushed.Add(controller[isOver]);
        }

        Recovery = new(_closes, flushes, Expose("flushed", Value.Concat(flushed)), Expose("idle", Value.All(idle)));
    }
}
