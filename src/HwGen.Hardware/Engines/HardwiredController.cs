using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// The pipeline that runs a table, for any kind of controller: look up, decide, then move data and send. A row fires only when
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
    private readonly DirectoryStore.FormatPorts? _format;
    private readonly Value _fire;

    public HardwiredController(ControllerShapes shapes)
        : base(
            shapes.Table.Role == Role.Rac && shapes.Shared.System.IsRacAlone ? shapes.Shared.System.Name : shapes.Table.Name,
            $"The {shapes.Table.Name} controller. Cycle 1 picks an input and reads the line's state. Cycle 2 fires a row if its outboxes,\na transaction entry and the data path are free; otherwise the input is tried again. Data moves from cycle 3."
        )
    {
        _shapes = shapes;
        var (shared, isCache) = (shapes.Shared, shapes.Table.IsCache);
        Self = Input("self", shared.Node);
        In = shapes.Received.ToDictionary(received => received, received => InputStream($"{received.Name}_in", shared.Flit(received)));
        Out = shapes.Sent.ToDictionary(sent => sent, sent => OutputStream($"{sent.Name}_out", shared.Flit(sent)));
        _scheduler = Instantiate("scheduler", new InputScheduler(shapes.Table.Name, shapes.Received.Count, isCache));
        _store = Instantiate<LineStore>("store", shapes.Table.HasWays ? new CacheTags(shapes) : new DirectoryStore(shapes));
        _format = (_store.Circuit as DirectoryStore)?.Format;
        _table = Instantiate("table", new TableLogic(shapes));
        _data = Instantiate("data", new DataPath(shapes));
        _port = isCache ? Instantiate("port", new ProcessorPort(shared)) : null;
        _fire = Wire("fire", 1);
        Ready = Expose("ready", _store[store => store.Ready]);

        var decidingInbox = Let("deciding_inbox", _scheduler[scheduler => scheduler.Deciding].Slice(0, shapes.Received.Count));
        var decidingProcessor = Let("deciding_processor", _scheduler[scheduler => scheduler.Deciding].From(shapes.Received.Count).AnyBit());
        var message = LookUp(decidingInbox);
        var lacksSharers = _format is null ? false : Let("lacks_sharers", decidingInbox.AnyBit() & _store[_format.Waits]);
        var consultsTable = Let(
            "consults_table",
            (decidingInbox.AnyBit() & !lacksSharers) | (decidingProcessor & (_port?[port => port.Oldest]["uses_memory"] ?? false))
        );
        var hasTransaction = Let("has_transaction", Decide(message, decidingProcessor));

        var row = _table[table => table.Row];
        var impossible = Let("impossible", consultsTable & (row == shapes.Row["impossible"]));
        var stalled = Let("stalled", consultsTable & (row == shapes.Row["stall"]));
        var overflows = _format is null ? false : Let("overflows", consultsTable & _store[_format.Overflows]);
        var wantsToFire = Let("wants_to_fire", consultsTable & !impossible & !stalled & !overflows);
        var bypassing = Let("bypassing", decidingProcessor & !consultsTable);
        
        // A message that a home makes room for is handled afterwards; a command that a RAC makes room for is refused.
        var keeps = Mark("keeps") | (shapes is { EvictsForMessages: true, Cache: null } ? _store[store => store.Evicts] : false);
        var inbox = Let("inbox_to_drain", Value.Mux(message["has_data"] & !keeps, decidingInbox, 0));
        var (hasOutboxes, outboxes) = Send();
        var performs = Let("performs", bypassing | (consultsTable & isCache & (_table[table => table.Performs] | Mark("responds"))));
        var applies = consultsTable & Mark("applies");
        var needsData = Let("needs_data", performs | applies | inbox.AnyBit() | outboxes.AnyBit());
        var dataBusy = _data[data => data.Busy];
        _fire.Assign(wantsToFire & hasOutboxes & hasTransaction & !(needsData & dataBusy));

        // Fences and bad requests take the data path too, which keeps responses in order.
        HoldsFences = Expose("holds_fences", isCache ? Shape.Bits(0).Of(0) : _table[table => table.HoldsFences]);
        var fencesWait = Input("fences_wait", isCache && shared.System.Protocol.Rac?.HoldsFences is not null ? 1 : 0);
        var holdsFences = Value.Concat(fencesWait, _table[table => table.HoldsFences]).AnyBit();
        var starts = Let("starts", (_fire & needsData) | (bypassing & !dataBusy & !holdsFences));
        MoveData(starts, inbox, performs | applies, Value.Mux(bypassing, 0, outboxes), consultsTable);
        foreach (var (i, queue) in _inboxes.Index())
            queue.Ready.Assign((_fire & decidingInbox[i] & !inbox[i] & !keeps) | _data[data => data.Draining][i]);

        var retires = Let("retires", starts & performs);
        _scheduler[scheduler => scheduler.Fired].Assign(_fire);

        // Only another row frees a transaction entry, so waiting for one is a stall, and must not shut other inputs out.
        _scheduler[scheduler => scheduler.Stalled].Assign(stalled | impossible | (wantsToFire & !hasTransaction));
        _scheduler[scheduler => scheduler.ShortOfRoom].Assign((wantsToFire & hasTransaction & !_fire) | lacksSharers | overflows);
        _scheduler[scheduler => scheduler.Cancel]
            .Assign(Value.Concat(Shape.Bits(_inboxes.Count).Of(0), (decidingProcessor != retires).Resize(isCache ? 1 : 0)));
        if (_port is not null)
            Processor = ConnectProcessor(_port, decidingProcessor, retires, fencesWait);
        ConnectFormat(message, decidingInbox, overflows);
        Wakes = Expose("wakes", ((_fire & Mark("wakes")) | _table[table => table.Congested].AnyBit()).Resize(_table[table => table.Marks]["wakes"].Width));

        var error = Register("error", 1, reset: 0);
        When(impossible | (overflows & !decidingInbox[0]), () => error.Assign(true));
        Error = Expose("error", error);
        Taps = Observation(message, decidingInbox.AnyBit(), _fire | impossible);
    }

    public Value Self { get; }

    public Dictionary<MessageClass, ReadyValid> In { get; }

    public Dictionary<MessageClass, ReadyValid> Out { get; }

    /// <summary>Only a processor's cache has these.</summary>
    public CachePorts? Processor { get; }

    /// <summary>A remote access cache has stores that are not yet visible everywhere; no bits if it never has.</summary>
    public Value HoldsFences { get; }

    /// <summary>A bus command that this controller has refused may now succeed; no bits if it refuses none.</summary>
    public Value Wakes { get; }

    /// <summary>The sweep after reset is over.</summary>
    public Value Ready { get; }

    /// <summary>An impossible pair has occurred since reset.</summary>
    public Value Error { get; }

    public IReadOnlyList<Tap> Taps { get; }

    private Value Mark(string name) => _table[table => table.Marks][name].AnyBit();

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
        if (_format is not null)
            _store[_format.IsRequest].Assign(picked[0]);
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
            ("field", _shapes.MessageFields),
            ("line", _shapes.EvictsForMessages ? _shapes.Shared.Line : 0)
        );
        return shape.Build(field =>
            field switch
            {
                "trigger" => Value.Select(flit["kind"], received.Messages.ConvertAll(message => _shapes.Trigger[message.Name])),
                "sender" => flit["source"],
                "line" => _shapes.EvictsForMessages ? flit["line"] : 0,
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
        Value Named(Trigger named) => _shapes.Trigger[named.Name];
        if (_port?[port => port.Oldest] is { } demand)
        {
            var wanted = demand["trigger"].Width > 0 ? demand["trigger"] : Value.Mux(demand["writes"], Named(Trigger.Store), Named(Trigger.Load));
            trigger = Logic.FirstOf((!decidingProcessor, trigger), (_store[store => store.Evicts], Named(Trigger.Evict)), (true, wanted));
            _store[store => store.WantsWay].Assign(decidingProcessor & (demand["trigger"].Width == 0 | IsAmong(wanted, other => other is not Message && other.WantsWay)));
        }
        else
        {
            _store[store => store.WantsWay].Assign(_shapes.Table.HasWays & IsAmong(trigger, other => other.WantsWay));
            trigger = _shapes.EvictsForMessages ? Value.Mux(_store[store => store.Evicts], Named(Trigger.Evict), trigger) : trigger;
        }

        var home = Self;
        if (_shapes.Table.HasWays && _shapes.Sent.Any(sent => sent.Route == Route.Network))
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
        _store[store => store.Update].Assign(_fire);
        _store[store => store.Filled].Assign(_table[table => table.Fills] | Mark("applies"));
        _store[store => store.Used].Assign(_table[table => table.Performs] | (_table[table => table.Fills] & Mark("responds")));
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

    private Value IsAmong(Value trigger, Func<Trigger, bool> matches) => Value.Any(_shapes.Table.Triggers.Where(matches).Select(other => trigger == _shapes.Trigger[other.Name]));

    private void ConnectFormat(Value message, Value decidingInbox, Value overflows)
    {
        if (_format is null)
            return;
        var sharers = _shapes.FormattedSharers;
        var users = _shapes.Table.Rows.Where(row => row.Terms.Any(term => term.Field == sharers) || row.Updates.Exists(update => update.Field == sharers));
        _store[_format.NeedsSharers].Assign(decidingInbox.AnyBit() & IsAmong(_table[table => table.Trigger], users.SelectMany(row => row.Triggers).Contains));
        _store[_format.Requester].Assign(message["sender"]);
        _store[_format.SetsSharers].Assign(Mark("sets_sharers"));
        _store[_format.DerivesSharers].Assign(Mark("derives_sharers"));
        _store[_format.SeeksRoom].Assign(overflows & decidingInbox[0]);
        _table[table => table.IsDoubtful].Assign(_store[_format.IsDoubtful]);
        _table[table => table.Victims].Assign(_store[_format.Victims].Resize(_table.Circuit.Victims.Width));
    }

    private (Value Id, Value IsAvailable) TrackTransaction(Value entry, Value nextState)
    {
        if (!_shapes.Table.HasTransactionTable)
        {
            _table[table => table.TransactionsFull].Assign(false);
            return (0, true);
        }

        var transactions = Instantiate("transactions", new TransactionTable(_shapes));
        var isOpen = Let("is_open", _shapes.IsIn(entry["state"], state => state.IsTransient));
        var staysOpen = Let("stays_open", _shapes.IsIn(nextState, state => state.IsTransient));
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
        List<Value> hasRoom = [], withData = [], isFull = [];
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
                (outbox[wordValid], outbox[word]).Assign(_data[data => data.WordValid!][i], _data[data => data.Answer!.Value.Response]["rdata"]);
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
        var access = _shapes.Shared.WordAccess.Build(field => field switch { "reads" => true, "error" => false, _ => carried[field] });
        return own is null ? access : Value.Mux(applies, access, own);
    }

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
            _table[table => table.Request].Assign(Value.Concat(shared.CarriedAccess.Fields.Select(field => field.Name == "processor" ? number : port[part => part.Oldest]["access"][field.Name])));

        var hasFirstLevel = shared.System.Front.FirstLevel > 0;
        var drops = _fire & (Mark("applies") | _shapes.IsIn(_table[table => table.NextState], state => state.Rights == Rights.None))
            & _shapes.IsIn(_table[table => table.State], state => state.Rights != Rights.None);
        var dropped = (Expose("drop_valid", drops.Resize(hasFirstLevel ? 1 : 0)), Expose("drop_line", _store[store => store.Line].Resize(hasFirstLevel ? shared.Line.Width : 0)));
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

/// <summary>The ports of a processor's cache beside its messages. The last three have bits only where the system needs them.</summary>
/// <param name="Open">Lets it accept requests.</param>
/// <param name="Requests">From the processor.</param>
/// <param name="Responses">To the processor.</param>
/// <param name="Number">The processor's, for the accesses that messages carry.</param>
/// <param name="FencesWait">From the node's remote access cache.</param>
/// <param name="Drops">A line that a first-level cache must forget.</param>
internal sealed record CachePorts(Value Open, ReadyValid Requests, ReadyValid Responses, Value Number, Value FencesWait, (Value Valid, Value Line) Drops);
