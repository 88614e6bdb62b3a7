using HwGen.Spec;
using static HwGen.Spec.Node;
using static HwGen.Spec.Trigger;

namespace MigratoryMsi;

/// <summary>
/// MSI with migratory sharing. A line that processors take turns to read and then write costs each of them a miss and an
/// upgrade. The home notices that pattern, and then answers a read with the only copy, so the write needs no message.
/// The home serves one request per line at a time; later ones wait in its queue.
/// </summary>
internal sealed class Msi
{
    private readonly Protocol _protocol = new("migratory-msi", "MSI that hands a migratory line to its next reader", Ordering.None);
    private readonly Node _requester;
    private readonly Flag _wasWritten;
    private readonly Message _getS, _getM, _put, _share, _handOver, _invalidate, _ack, _copy, _shared, _exclusive, _putAck, _done;

    private Msi(bool migrates)
    {
        _requester = _protocol.MessageFields.Node("requester");
        _wasWritten = _protocol.MessageFields.Flag("was_written");

        // Handling a message may only send classes that are declared after its own.
        var request = _protocol.Class("request", _protocol.Home);
        _getS = request.Control("GetS", "Asks for a copy to read");
        _getM = request.Control("GetM", "Asks for the only copy");
        _put = request.WithData("Put", "Gives the only copy back");

        var forward = _protocol.Class("forward", _protocol.Cache);
        _share = forward.Control("Share", "Tells the owner to share the line", _requester);
        _handOver = forward.Control("HandOver", "Tells the owner to pass the line on", _requester);
        _invalidate = forward.Control("Inv", "Tells a sharer to drop its copy");

        var response = _protocol.Class("response", _protocol.Home);
        _ack = response.Control("Ack", "The sender has no copy now", _wasWritten);
        _copy = response.WithData("Copy", "The former owner's data, for memory");

        var reply = _protocol.Class("reply", _protocol.Cache);
        _shared = reply.WithData("Shared", "Grants a copy to read");
        _exclusive = reply.WithData("Exclusive", "Grants the only copy");
        _putAck = reply.Control("PutAck", "The home has dealt with a Put");

        _done = _protocol.Class("completion", _protocol.Home).Control("Done", "The requester has its grant");

        CacheTable(_protocol.Cache);
        HomeTable(_protocol.Home, migrates);
    }

    /// <summary>Without <paramref name="migrates"/> it is plain MSI, to compare with.</summary>
    public static Protocol Create(bool migrates = true) => new Msi(migrates)._protocol;

    private void CacheTable(Controller cache)
    {
        var i = cache.Stable("I", "Absent");
        var s = cache.Stable("S", "One of several copies", Rights.Read);
        var m = cache.Stable("M", "The only copy", Rights.Write);
        var reading = cache.Transient("Reading", "Waits for a copy");
        var writing = cache.Transient("Writing", "Waits for the only copy");
        var leaving = cache.Transient("Leaving", "Has sent a Put, and still serves a forward");
        var left = cache.Transient("Left", "Has served a forward, and waits for PutAck");
        State[] waiting = [reading, writing, leaving, left];

        // Whether this processor has written the line since it arrived. If not, the line was not migratory after all.
        var written = cache.LineFields.Flag("written");

        cache.On("load_hit", [s, m], [Load]).Perform();
        cache.On("store_hit", [m], [Store]).Perform().Set(written.Be(true));
        cache.On("load_miss", [i], [Load]).Send(_getS, Home).Goto(reading);
        cache.On("store_miss", [i, s], [Store]).Send(_getM, Home).Goto(writing);
        cache.On("drop", [s], [Evict]).Goto(i);
        cache.On("put", [m], [Evict]).Send(_put, Home).Goto(leaving);
        cache.Stall(waiting, [Load, Store, Evict]);

        cache.On("read_shared", [reading], [_shared]).Fill().Perform().Send(_done, Home).Goto(s);
        cache.On("read_migrated", [reading], [_exclusive]).Fill().Perform().Send(_done, Home).Goto(m);
        cache.On("write", [writing], [_exclusive]).Fill().Perform().Send(_done, Home).Set(written.Be(true)).Goto(m);
        cache.On("put_done", [leaving, left], [_putAck]).Goto(i);

        var ack = _wasWritten.Be(written);
        cache.On("share", [m], [_share]).Send(_shared, _requester).Send(_copy, Home).Set(written.Be(false)).Goto(s);
        cache.On("share_late", [leaving], [_share]).Send(_shared, _requester).Send(_copy, Home).Goto(left);
        cache.On("hand_over", [m], [_handOver]).Send(_exclusive, _requester).Send(_ack, Home, ack).Goto(i);
        cache.On("hand_over_late", [leaving], [_handOver]).Send(_exclusive, _requester).Send(_ack, Home, ack).Goto(left);
        cache.On("invalidate", [s], [_invalidate]).Send(_ack, Home, ack).Goto(i);
        cache.On("already_gone", [i, reading, writing, left], [_invalidate]).Send(_ack, Home, ack);

        // Whatever the rows above leave out cannot happen. `check` proves it, and the hardware raises error_o if it does.
        cache.Impossible([i, s, m, .. waiting], [_shared, _exclusive, _putAck, _share, _handOver, _invalidate]);
    }

    private void HomeTable(Controller home, bool migrates)
    {
        var i = home.Stable("I", "No cache has a copy");
        var s = home.Stable("S", "The sharers may have copies");
        var m = home.Stable("M", "The one sharer has the only copy");
        var clearing = home.Transient("Clearing", "Collects acknowledgements for a writer");
        var toS = home.Transient("ToS", "Waits for the end of a read");
        var toM = home.Transient("ToM", "Waits for the end of a hand-over");
        State[] stable = [i, s, m], busy = [clearing, toS, toM];

        var sharers = home.LineFields.NodeSet("sharers");
        var lastWriter = home.LineFields.NodeSet("last_writer");
        var migratory = home.LineFields.Flag("migratory");
        var writer = home.TransactionFields.Node("writer");
        var awaited = home.TransactionFields.Number("awaited", nodes => Math.Max(nodes, 2));

        var others = sharers.Without(Sender);
        var joined = sharers.Be(sharers.With(Sender));
        FieldValue[] owned = [sharers.Be(NodeSet.Only(Sender)), lastWriter.Be(NodeSet.Only(Sender))];
        var oneFewer = awaited.Be(awaited - 1);

        home.Stall(busy, [_getS, _getM, _put]);

        home.On("read", [i, s], [_getS]).Send(_shared, Sender).Set(joined, awaited.Be(1)).Goto(toS);
        home.On("migrate", [m], [_getS]).If(migrates & migratory)
            .Send(_handOver, sharers, _requester.Be(Sender)).Set([.. owned, awaited.Be(2)]).Goto(toM);
        home.On("forward_read", [m], [_getS])
            .Send(_share, sharers, _requester.Be(Sender)).Set(joined, awaited.Be(2)).Goto(toS);

        // The sign of migration: one of exactly two sharers writes, and it was the other that wrote last.
        var looksMigratory = sharers.Contains(Sender) & sharers.Count.Is(2) & !lastWriter.IsEmpty & !lastWriter.Contains(Sender);
        home.On("write_alone", [i, s], [_getM]).If(others.IsEmpty)
            .Send(_exclusive, Sender).Set([.. owned, awaited.Be(1)]).Goto(toM);
        home.On("write_shared", [s], [_getM])
            .Send(_invalidate, others).Set([.. owned, migratory.Be(looksMigratory), writer.Be(Sender), awaited.Be(others.Count)]).Goto(clearing);
        home.On("forward_write", [m], [_getM])
            .Send(_handOver, sharers, _requester.Be(Sender)).Set([.. owned, awaited.Be(2)]).Goto(toM);

        home.On("collect", [clearing], [_ack]).If(awaited > 1).Set(oneFewer);
        home.On("grant", [clearing], [_ack]).Send(_exclusive, writer).Goto(toM);

        // After a forward the owner's answer and the requester's Done arrive in either order.
        var stillMigratory = migratory.Be(migratory & _wasWritten);
        home.On("ack_first", [toM], [_ack]).If(awaited > 1).Set(stillMigratory, oneFewer);
        home.On("ack_last", [toM], [_ack]).Set(stillMigratory).Goto(m);
        home.On("copy_first", [toS], [_copy]).If(awaited > 1).Fill().Set(oneFewer);
        home.On("copy_last", [toS], [_copy]).Fill().Goto(s);
        home.On("done_first", [toS, toM], [_done]).If(awaited > 1).Set(oneFewer);
        home.On("read_done", [toS], [_done]).Goto(s);
        home.On("write_done", [toM], [_done]).Goto(m);

        // A Put that waited behind a forward comes from a node that owns the line no longer.
        home.On("put", [m], [_put]).If(sharers.Contains(Sender)).Fill().Send(_putAck, Sender).Set(sharers.Be(NodeSet.Empty)).Goto(i);
        home.On("stale_put", stable, [_put]).Send(_putAck, Sender);

        home.Impossible([.. stable, .. busy], [_getM, _ack, _copy, _done]);
    }
}
