using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

// The first two stages: looking a line up, and choosing its row.
internal sealed partial class HardwiredController
{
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
            var wanted =
                demand["trigger"].Width > 0 ? demand["trigger"] : Value.Mux(demand["writes"], Named(Trigger.Store), Named(Trigger.Load));
            trigger = Logic.FirstOf((!decidingProcessor, trigger), (_store[store => store.Evicts], Named(Trigger.Evict)), (true, wanted));
            _store[store => store.WantsWay]
                .Assign(
                    decidingProcessor & (demand["trigger"].Width == 0 | IsAmong(wanted, other => other is not Message && other.WantsWay))
                );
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

    private Value IsAmong(Value trigger, Func<Trigger, bool> matches) =>
        Value.Any(_shapes.Table.Triggers.Where(matches).Select(other => trigger == _shapes.Trigger[other.Name]));

    private void ConnectFormat(Value message, Value decidingInbox, Value overflows)
    {
        if (_format is null)
            return;
        var sharers = _shapes.FormattedSharers;
        var users = _shapes.Table.Rows.Where(row =>
            row.Terms.Any(term => term.Field == sharers) || row.Updates.Exists(update => update.Field == sharers)
        );
        _store[_format.NeedsSharers]
            .Assign(decidingInbox.AnyBit() & IsAmong(_table[table => table.Trigger], users.SelectMany(row => row.Triggers).Contains));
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
}
