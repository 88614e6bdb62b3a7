using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// The pipeline that runs a table, for a cache or a home: look up, decide, then move data and send. A row fires only when
/// everything it needs is free, so no stage ever stalls and no class of messages can block another.
/// </summary>
internal sealed class HardwiredController : Circuit
{
    private readonly ControllerShapes _shapes;
    private readonly Instance<InputScheduler> _scheduler;
    private readonly Instance<LineStore> _store;
    private readonly Instance<TableLogic> _table;
    private readonly Instance<DataPath> _data;
    private readonly Instance<ProcessorPort>? _port;
    private readonly List<ReadyValid> _inboxes = [];
    private readonly Value _fire;

    public HardwiredController(ControllerShapes shapes)
        : base(
            shapes.Table.Name,
            $"The {shapes.Table.Name} controller. Cycle 1 picks an input and reads the line's state. Cycle 2 fires a row if its outboxes,\na transaction entry and the data path are free; otherwise the input is tried again. Data moves from cycle 3."
        )
    {
        _shapes = shapes;
        var (shared, isCache) = (shapes.Shared, shapes.Table.IsCache);
        Self = Input("self", shared.Node);
        In = shapes.Received.ToDictionary(received => received, received => InputStream($"{received.Name}_in", shared.Flit(received)));
        Out = shapes.Sent.ToDictionary(sent => sent, sent => OutputStream($"{sent.Name}_out", shared.Flit(sent)));
        _scheduler = Instantiate("scheduler", new InputScheduler(shapes.Table.Name, shapes.Received.Count, isCache));
        _store = Instantiate<LineStore>("store", isCache ? new CacheTags(shapes) : new DirectoryStore(shapes));
        _table = Instantiate("table", new TableLogic(shapes));
        _data = Instantiate("data", new DataPath(shapes));
        _port = isCache ? Instantiate("port", new ProcessorPort(shared)) : null;
        _fire = Wire("fire", 1);
        Ready = Expose("ready", _store[store => store.Ready]);

        var decidingInbox = Let("deciding_inbox", _scheduler[scheduler => scheduler.Deciding].Slice(0, shapes.Received.Count));
        var decidingProcessor = Let("deciding_processor", _scheduler[scheduler => scheduler.Deciding].From(shapes.Received.Count).AnyBit());
        var message = LookUp(decidingInbox);
        var consultsTable = Let(
            "consults_table",
            decidingInbox.AnyBit() | (decidingProcessor & (_port?[port => port.Oldest]["uses_memory"] ?? false))
        );
        var hasTransaction = Let("has_transaction", Decide(message, decidingProcessor));

        var row = _table[table => table.Row];
        var impossible = Let("impossible", consultsTable & (row == shapes.Row["impossible"]));
        var stalled = Let("stalled", consultsTable & (row == shapes.Row["stall"]));
        var wantsToFire = Let("wants_to_fire", consultsTable & !impossible & !stalled);
        var bypassing = Let("bypassing", decidingProcessor & !consultsTable);
        var inbox = Let("inbox_to_drain", Value.Mux(message["has_data"], decidingInbox, 0));
        var (hasOutboxes, outboxes) = Send();
        var performs = Let("performs", bypassing | (consultsTable & _table[table => table.Performs]));
        var needsData = Let("needs_data", performs | inbox.AnyBit() | outboxes.AnyBit());
        var dataBusy = _data[data => data.Busy];
        _fire.Assign(wantsToFire & hasOutboxes & hasTransaction & !(needsData & dataBusy));

        // Fences and bad requests take the data path too, which keeps responses in order.
        var starts = Let("starts", (_fire & needsData) | (bypassing & !dataBusy));
        MoveData(starts, inbox, performs, Value.Mux(bypassing, 0, outboxes));
        foreach (var (i, queue) in _inboxes.Index())
            queue.Ready.Assign((_fire & decidingInbox[i] & !inbox[i]) | _data[data => data.Draining][i]);

        var retires = Let("retires", starts & performs);
        _scheduler[scheduler => scheduler.Fired].Assign(_fire);

        // Only another row frees a transaction entry, so waiting for one is a stall, and must not shut other inputs out.
        _scheduler[scheduler => scheduler.Stalled].Assign(stalled | impossible | (wantsToFire & !hasTransaction));
        _scheduler[scheduler => scheduler.ShortOfRoom].Assign(wantsToFire & hasTransaction & !_fire);
        _scheduler[scheduler => scheduler.Cancel]
            .Assign(Value.Concat(Shape.Bits(_inboxes.Count).Of(0), (decidingProcessor != retires).Resize(isCache ? 1 : 0)));
        if (_port is not null)
            Processor = ConnectProcessor(_port, decidingProcessor, retires);

        var error = Register("error", 1, reset: 0);
        When(impossible, () => error.Assign(true));
        Error = Expose("error", error);
        Taps = Observation(message, decidingInbox.AnyBit(), _fire | impossible);
    }

    public Value Self { get; }

    public Dictionary<MessageClass, ReadyValid> In { get; }

    public Dictionary<MessageClass, ReadyValid> Out { get; }

    /// <summary>A cache's port, and the input that lets it accept requests.</summary>
    public (Value Open, ReadyValid Requests, ReadyValid Responses)? Processor { get; }

    /// <summary>The sweep after reset is over.</summary>
    public Value Ready { get; }

    /// <summary>An impossible pair has occurred since reset.</summary>
    public Value Error { get; }

    public IReadOnlyList<Tap> Taps { get; }

    /// <summary>The first stage. Returns the header of the message, if any, that the second stage is deciding.</summary>
    private Value LookUp(Value decidingInbox)
    {
        foreach (var (received, port) in In)
        {
            var queue = new Fifo(port.Payload.Shape, 2, $"{received.Name}_flit_queue");
            var instance = Instantiate($"{received.Name}_inbox", queue);
            port.Feed(instance[queue.In]);
            _inboxes.Add(instance[queue.Out]);
        }

        // A message stays at the head of its inbox until it has fired and its flits are taken.
        var offered = Let("offered", Value.Concat(_inboxes.Select(inbox => inbox.Valid)) & ~decidingInbox & ~_data[data => data.Draining]);
        List<Value> waiting = [offered];
        var picked = _scheduler[scheduler => scheduler.Picked];
        List<(Value, Value)> lines = [.. _inboxes.Select((inbox, i) => (picked[i], inbox.Payload["line"]))];
        if (_port is not null)
        {
            waiting.Add(_port[port => port.Candidate.Valid]);
            lines.Add((true, _port[port => port.Candidate.Line]));
        }

        _scheduler[scheduler => scheduler.Waiting].Assign(Value.Concat(waiting));
        _store[store => store.LookUp].Assign(Logic.FirstOf(lines));
        return Delay(
            "message",
            Logic.FirstOf(_shapes.Received.Select((received, i) => (picked[i], Header(received, _inboxes[i].Payload))))
        );
    }

    private Value Header(MessageClass received, Value flit)
    {
        var shape = new RecordShape(
            ("trigger", _shapes.Trigger),
            ("sender", _shapes.Shared.Node),
            ("has_data", 1),
            ("field", _shapes.MessageFields)
        );
        return shape.Build(field =>
            field switch
            {
                "trigger" => Value.Select(flit["kind"], received.Messages.ConvertAll(message => _shapes.Trigger[message.Name])),
                "sender" => flit["source"],
                "has_data" => SystemShapes.HasData(received, flit["kind"]),
                _ => _shapes.MessageFields.Build(name => received.Fields.Any(carried => carried.Name == name) ? flit["field"][name] : 0),
            }
        );
    }

    /// <summary>Gives the table its inputs and stores its results. Returns whether the row has the transaction entry that it needs.</summary>
    private Value Decide(Value message, Value decidingProcessor)
    {
        var entry = _store[store => store.Entry];
        var trigger = message["trigger"];
        if (_port is not null)
        {
            Value Named(Trigger named) => _shapes.Trigger[named.Name];
            trigger = Logic.FirstOf(
                (!decidingProcessor, trigger),
                (_store[store => store.Evicts], Named(Trigger.Evict)),
                (_port[port => port.Oldest]["writes"], Named(Trigger.Store)),
                (true, Named(Trigger.Load))
            );
        }

        var home = Self;
        if (_shapes.Table.IsCache)
        {
            var map = Instantiate("map", new AddressMap(_shapes.Shared));
            map[part => part.Line].Assign(_store[store => store.Line]);
            home = map[part => part.Home];
        }

        var fields = Register("field", _shapes.ControllerFields, reset: 0);
        When(_fire, () => fields.Assign(_table[table => table.NextFields[FieldScope.Controller]]));
        _table[table => table.Trigger].Assign(trigger);
        _table[table => table.State].Assign(entry["state"]);
        _table[table => table.Self].Assign(Self);
        _table[table => table.Home].Assign(home);
        _table[table => table.Sender].Assign(message["sender"]);
        _table[table => table.Fields[FieldScope.Line]].Assign(entry["field"]);
        _table[table => table.Fields[FieldScope.Controller]].Assign(fields);
        _table[table => table.Fields[FieldScope.Message]].Assign(message["field"]);

        var nextState = _table[table => table.NextState];
        var (transaction, hasTransaction) = TrackTransaction(entry, nextState);
        _store[store => store.WantsWay].Assign(decidingProcessor);
        _store[store => store.Update].Assign(_fire);
        _store[store => store.Filled].Assign(_table[table => table.Fills]);
        _store[store => store.Used].Assign(_table[table => table.Performs]);
        _store[store => store.Next]
            .Assign(
                _shapes.Entry.Build(field =>
                    field switch
                    {
                        "state" => nextState,
                        "field" => _table[table => table.NextFields[FieldScope.Line]],
                        _ => transaction,
                    }
                )
            );
        return hasTransaction;
    }

    private (Value Id, Value IsAvailable) TrackTransaction(Value entry, Value nextState)
    {
        if (!_shapes.Table.HasTransactionTable)
        {
            _table[table => table.TransactionsFull].Assign(false);
            return (0, true);
        }

        var transactions = Instantiate("transactions", new TransactionTable(_shapes));
        var isOpen = Let("is_open", _shapes.IsTransient(entry["state"]));
        var staysOpen = Let("stays_open", _shapes.IsTransient(nextState));
        var full = transactions[part => part.Full];
        transactions[part => part.IsOpen].Assign(isOpen);
        transactions[part => part.Id].Assign(entry["transaction"]);
        transactions[part => part.Update].Assign(_fire);
        transactions[part => part.StaysOpen].Assign(staysOpen);
        transactions[part => part.Next].Assign(_table[table => table.NextFields[FieldScope.Transaction]]);
        _table[table => table.TransactionsFull].Assign(full);
        _table[table => table.Fields[FieldScope.Transaction]].Assign(transactions[part => part.Fields]);
        return (transactions[part => part.NextId], isOpen | !staysOpen | !full);
    }

    /// <summary>Builds the outboxes. Returns whether those that the row needs have room, and a bit for each that gets the line's data.</summary>
    private (Value HasRoom, Value WithData) Send()
    {
        List<Value> hasRoom = [],
            withData = [];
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
            withData.Add(_shapes.SendsData(sent) & sends & SystemShapes.HasData(sent, header["kind"]));
            if (outbox.Circuit.Data is var (valid, beat))
            {
                outbox[valid].Assign(_data[data => data.Outgoing.Valid][i]);
                outbox[beat].Assign(_data[data => data.Outgoing.Beat]);
            }
        }

        return (Let("has_outboxes", Value.All(hasRoom)), Let("outboxes_to_fill", Value.Concat(withData)));
    }

    private void MoveData(Value starts, Value inbox, Value performs, Value outboxes)
    {
        var job = _data[data => data.Job];
        _data[data => data.Start].Assign(starts);
        job["slot"].Assign(_store[store => store.Slot]);
        job["inbox"].Assign(inbox);
        job["fill"].Assign(_table[table => table.Fills]);
        job["perform"].Assign(performs.Resize(job["perform"].Width));
        job["outboxes"].Assign(outboxes);
        job["blank"].Assign(_store[store => store.Blank]);

        var sources = _inboxes
            .Select((queue, i) => (Draining: _data[data => data.Draining][i], Queue: queue))
            .Where(source => source.Queue.Payload["data"].Width > 0)
            .ToList();
        _data[data => data.Incoming.Valid].Assign(Value.Any(sources.Select(source => source.Draining & source.Queue.Valid)));
        _data[data => data.Incoming.Beat]
            .Assign(sources.Count == 0 ? 0 : Logic.FirstOf(sources.Select(source => (source.Draining, source.Queue.Payload["data"]))));
    }

    private (Value, ReadyValid, ReadyValid) ConnectProcessor(Instance<ProcessorPort> port, Value deciding, Value retires)
    {
        var (open, requests, responses) = (
            Input("open", 1),
            InputStream("req", _shapes.Shared.Request),
            OutputStream("rsp", _shapes.Shared.Response)
        );
        port[part => part.Open].Assign(open);
        requests.Feed(port[part => part.Requests]);
        port[part => part.Responses].Feed(responses);
        port[part => part.Deciding].Assign(deciding);
        port[part => part.Retire].Assign(retires);
        port[part => part.Answer.Valid].Assign(_data[data => data.Answer!.Value.Valid]);
        port[part => part.Answer.Response].Assign(_data[data => data.Answer!.Value.Response]);
        _data[data => data.Access!].Assign(port[part => part.Oldest]["access"]);
        return (open, requests, responses);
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
