using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

// The ports beside the messages: the processor's, and those for observation.
internal sealed partial class HardwiredController
{
    private CachePorts ConnectProcessor(Instance<ProcessorPort> port, Value deciding, Value retires, Value fencesWait)
    {
        var shared = _shapes.Shared;
        var (open, requests, responses) = (Input("open", 1), InputStream("req", shared.Request), OutputStream("rsp", shared.Response));
        port[part => part.Open].Assign(open);
        requests.Feed(port[part => part.Requests]);
        port[part => part.Responses].Feed(responses);
        port[part => part.Deciding].Assign(deciding);
        port[part => part.Retire].Assign(retires);
        port[part => part.Answer.Valid].Assign(_data[data => data.Answer!.Value.Valid]);
        port[part => part.Answer.Response].Assign(_data[data => data.Answer!.Value.Response]);

        var carries = _shapes.Uses(TermOp.Request);
        var number = Input("processor", Shape.Below(carries ? shared.System.Processors : 1));
        if (carries)
        {
            _table[table => table.Request]
                .Assign(
                    Value.Concat(
                        shared.CarriedAccess.Fields.Select(field =>
                            field.Name == "processor" ? number : port[part => part.Oldest]["access"][field.Name]
                        )
                    )
                );
        }

        var hasFirstLevel = shared.System.Front.FirstLevel > 0;
        var drops =
            _fire
            & (Mark("applies") | _shapes.IsIn(_table[table => table.NextState], state => state.Rights == Rights.None))
            & _shapes.IsIn(_table[table => table.State], state => state.Rights != Rights.None);
        var dropped = (
            Expose("drop_valid", drops.Resize(hasFirstLevel ? 1 : 0)),
            Expose("drop_line", _store[store => store.Line].Resize(hasFirstLevel ? shared.Line.Width : 0))
        );
        return new(open, requests, responses, number, fencesWait, dropped);
    }

    private List<Tap> Observation(Value message, Value isMessage, Value decided)
    {
        // The message register holds stale bits while the processor's request is decided.
        var fired = _shapes.Fired.Build(field =>
            field switch
            {
                "row" => _table[table => table.Row],
                "trigger" => _table[table => table.Trigger],
                "sender" => Value.Mux(isMessage, message["sender"], 0),
                "line" => _store[store => store.Line],
                "message" => Value.Mux(isMessage, message["field"], 0),
                "state" => _store[store => store.Entry]["state"],
                "cause" => _shapes.EvictsForMessages ? message["trigger"] : 0,
                "cause_line" => message["line"],
                "congested" => _table[table => table.Congested],
                "next_state" => _table[table => table.NextState],
                "line_fields" => _table[table => table.NextFields[FieldScope.Line]],
                "transaction_fields" => _table[table => table.NextFields[FieldScope.Transaction]],
                _ => _table[table => table.NextFields[FieldScope.Controller]],
            }
        );
        return
        [
            Tap.Create(this, new(TapKind.Row, _shapes), decided, fired),
            Tap.Create(this, new(TapKind.Taken, _shapes), _data[data => data.Incoming.Valid], _data[data => data.Incoming.Beat]),
            .. Out.Select(port => Tap.Create(this, new(TapKind.Sent, _shapes, port.Key), port.Value.Moves, port.Value.Payload)),
        ];
    }
}
