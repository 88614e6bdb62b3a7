using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// The pipeline that runs a table, for any kind of controller: look up, decide, then move data and send. A row fires only when
/// everything it needs is free, so no stage ever stalls and no class of messages can block another.
/// </summary>
internal sealed partial class HardwiredController : Circuit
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

        // In a cluster's home or remote access cache, Perform only marks the line as used.
        var onlyTouches = !isCache && shared.System.IsClustered;
        var performs = Let("performs", bypassing | (consultsTable & !onlyTouches & (_table[table => table.Performs] | Mark("responds"))));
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
        Wakes = Expose(
            "wakes",
            ((_fire & Mark("wakes")) | _table[table => table.Congested].AnyBit()).Resize(_table[table => table.Marks]["wakes"].Width)
        );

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
}

/// <summary>The ports of a processor's cache beside its messages. The last three have bits only where the system needs them.</summary>
/// <param name="Open">Lets it accept requests.</param>
/// <param name="Requests">From the processor.</param>
/// <param name="Responses">To the processor.</param>
/// <param name="Number">The processor's, for the accesses that messages carry.</param>
/// <param name="FencesWait">From the node's remote access cache.</param>
/// <param name="Drops">A line that a first-level cache must forget.</param>
internal sealed record CachePorts(
    Value Open,
    ReadyValid Requests,
    ReadyValid Responses,
    Value Number,
    Value FencesWait,
    (Value Valid, Value Line) Drops
);
