using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

// The third stage: the outboxes and the data path.
internal sealed partial class HardwiredController
{
    /// <summary>Builds the outboxes. Returns whether those that the row needs have room, and a bit for each that gets the line's data.</summary>
    private (Value HasRoom, Value WithData) Send()
    {
        List<Value> hasRoom = [],
            withData = [],
            isFull = [];
        var onBus = _shapes.FiringRows.FindAll(row => row.Sends.Exists(send => send.Message.Class.Route == Route.Answer));
        foreach (var (i, sent) in _shapes.Sent.Index())
        {
            var outbox = Instantiate($"{sent.Name}_outbox", new Outbox(_shapes, sent));
            var (sends, header) = (_table[table => table.Sends[sent].Valid], _table[table => table.Sends[sent].Header]);
            var queue = outbox[part => part.In];
            outbox[part => part.Self].Assign(Self);
            queue.Offer(
                _fire & sends,
                ((RecordShape)queue.Payload.Shape).Build(field => field == "line" ? _store[store => store.Line] : header)
            );
            outbox[part => part.Out].Feed(Out[sent]);
            hasRoom.Add(!sends | queue.Ready);
            if (sent.Route != Route.Answer && onBus.Exists(row => row.Sends.Exists(send => send.Message.Class == sent)))
                isFull.Add(!queue.Ready);
            if (outbox.Circuit.Word is var (wordValid, word))
            {
                (outbox[wordValid], outbox[word]).Assign(
                    _data[data => data.WordValid!][i],
                    _data[data => data.Answer!.Value.Response]["rdata"]
                );
            }

            withData.Add(_shapes.SendsData(sent) & sends & SystemShapes.HasData(sent, header["kind"]));
            if (outbox.Circuit.Data is var (valid, beat))
            {
                outbox[valid].Assign(_data[data => data.Outgoing.Valid][i]);
                outbox[beat].Assign(_data[data => data.Outgoing.Beat]);
            }
        }

        _table[table => table.Congested].Assign(Value.Any(isFull).Resize(_table.Circuit.Congested.Width));
        return (Let("has_outboxes", Value.All(hasRoom)), Let("outboxes_to_fill", Value.Concat(withData)));
    }

    private void MoveData(Value starts, Value inbox, Value performs, Value outboxes, Value followsRow)
    {
        var job = _data[data => data.Job];
        _data[data => data.Start].Assign(starts);
        job["slot"].Assign(_store[store => store.Slot]);
        job["inbox"].Assign(inbox);
        job["fill"].Assign(_table[table => table.Fills]);
        job["perform"].Assign(performs.Resize(job["perform"].Width));
        job["outboxes"].Assign(outboxes);
        var (isBlank, applies, responds) = (_store[store => store.Blank], followsRow & Mark("applies"), followsRow & Mark("responds"));
        job["blank"].Assign(_shapes.Table.Applies ? isBlank & !applies & !_table[table => table.Fills] : isBlank);
        job["clear"].Assign((isBlank & applies).Resize(job["clear"].Width));
        job["is_given"].Assign(responds.Resize(job["is_given"].Width));
        job["is_carried"].Assign(applies.Resize(job["is_carried"].Width));
        var awaiting = _shapes.Sent.Select(sent => applies & _table[table => table.Sends[sent].Header]["awaits_word"].AnyBit());
        job["word_outboxes"].Assign(Value.Concat(awaiting).Resize(job["word_outboxes"].Width));
        if (_shapes.HasAccesses)
            _data[data => data.Access!].Assign(AccessFor(applies, responds));

        var sources = _inboxes
            .Select((queue, i) => (Draining: _data[data => data.Draining][i], Queue: queue))
            .Where(source => source.Queue.Payload["data"].Width > 0)
            .ToList();
        _data[data => data.Incoming.Valid].Assign(Value.Any(sources.Select(source => source.Draining & source.Queue.Valid)));
        _data[data => data.Incoming.Beat]
            .Assign(sources.Count == 0 ? 0 : Logic.FirstOf(sources.Select(source => (source.Draining, source.Queue.Payload["data"]))));
    }

    /// <summary>What the data path does: the access that the row applies, or the processor's, which changes nothing if the row gives its answer.</summary>
    private Value AccessFor(Value applies, Value responds)
    {
        var own = _port?[port => port.Oldest]["access"];
        if (_shapes.Responds)
            own = Value.Mux(responds, own!.With("wdata", _table[table => table.Response]).With("wstrb", 0), own);
        if (!_shapes.Table.Applies)
            return own!;
        var carried = _table[table => table.Applied].As(_shapes.Shared.CarriedAccess);
        var access = _shapes.Shared.WordAccess.Build(field =>
            field switch
            {
                "reads" => true,
                "error" => false,
                _ => carried[field],
            }
        );
        return own is null ? access : Value.Mux(applies, access, own);
    }
}
