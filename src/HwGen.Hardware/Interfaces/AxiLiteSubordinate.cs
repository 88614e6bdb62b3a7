using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>
/// Takes AXI4-Lite. No path leads from an input to an output, and nothing is stored: a read passes at once, and a write one clock
/// after its address and its data are both there. So reads and writes take turns when both wait.
/// </summary>
internal sealed class AxiLiteSubordinate : BusBridge
{
    public AxiLiteSubordinate(SystemShapes shapes)
        : base(
            shapes,
            "axi_lite_subordinate",
            "AXI4-Lite to a stream of transfers. Responses come in the order in which reads and writes were taken.",
            isManager: false
        )
    {
        var bus = AxiPort.Lite(this, "bus", shapes.System, isManager: false);
        Bus = bus;
        var (writes, kinds) = (Register("writes", 1, reset: 0), Instantiate("kinds", new Fifo(1, ProcessorPort.Outstanding, "kind_queue")));
        var hasRoom = kinds[part => part.In].Ready;
        var isReady = Let("is_ready", Transfers.Ready & hasRoom);
        Transfers.Offer(
            hasRoom & (writes | bus.Ar.Valid),
            shapes.Transfer.Build(field =>
                field switch
                {
                    "writes" => writes,
                    "addr" => Value.Mux(writes, bus.Aw.Payload["addr"], bus.Ar.Payload["addr"]),
                    "wdata" => Wires.Drive(writes, bus.W.Payload["data"]),
                    _ => Wires.Drive(writes, bus.W.Payload["strb"]),
                }
            )
        );
        (bus.Aw.Ready, bus.W.Ready).Assign(isReady & writes, isReady & writes);
        bus.Ar.Ready.Assign(isReady & !writes);
        writes.Assign(Value.Mux(writes, !isReady, bus.Aw.Valid & bus.W.Valid & (isReady | !bus.Ar.Valid)));

        kinds[part => part.In].Offer(Transfers.Moves, writes);
        kinds[part => part.Out].Ready.Assign(Responses.Moves);
        var isWrite = kinds[part => part.Out].Payload;
        foreach (var (channel, isOwn) in new[] { (bus.B, isWrite), (bus.R, !isWrite) })
        {
            channel.Offer(
                Responses.Valid & isOwn,
                ((RecordShape)channel.Payload.Shape).Build(field =>
                    field switch
                    {
                        "resp" => Wires.Drive(Responses.Payload["error"], Shape.Bits(2).Of(AxiPort.SubordinateError)),
                        "data" => Responses.Payload["rdata"],
                        _ => 0,
                    }
                )
            );
        }

        Responses.Ready.Assign(bus.B.Moves | bus.R.Moves);
    }

    public override IBusPort Bus { get; }
}
