using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>What a recovery needs of the caches and their bus. The first three have a bit per processor.</summary>
internal sealed record RecoveryPorts(Value Closes, Value Flushes, Value Flushed, Value IsIdle, Value Starts, Value Command);

internal sealed partial class NodeCircuit
{
    /// <summary>A bit for each port that is to take no request; none without recovery points.</summary>
    private readonly Value _closes;

    public RecoveryPorts? Recovery { get; private set; }

    private void ConnectRecovery(Instance<SnoopBus> bus)
    {
        var (starts, command, isFree) = bus.Circuit.Watched!.Value;
        var flushes = Input("flushes", _closes.Width);
        List<Value> flushed = [], idle = [bus[isFree]];
        foreach (var controller in _controllers)
        {
            var circuit = (HardwiredController)controller.Circuit;
            idle.Add(controller[circuit.IsIdle!]);
            if (circuit.Flush is not var (begins, isOver))
                continue;
            controller[begins].Assign(flushes[flushed.Count]);
            flushed.Add(controller[isOver]);
        }

        Recovery = new(_closes, flushes, Expose("flushed", Value.Concat(flushed)), Expose("idle", Value.All(idle)), Expose("starts", bus[starts]), Expose("command", bus[command]));
    }
}
