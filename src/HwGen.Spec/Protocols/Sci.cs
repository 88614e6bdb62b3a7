using static HwGen.Spec.Node;
using static HwGen.Spec.Trigger;

namespace HwGen.Spec;

/// <summary>
/// A sharing list in the style of SCI: the home knows only the head, and each cache its two neighbours. A reply cannot send a
/// request, so the processor's waiting access drives each further step. docs/sci.md gives the races.
/// </summary>
internal sealed class Sci
{
    private readonly Protocol _protocol = new("sci", "A doubly linked sharing list with roll-out, in the style of SCI (IEEE 1596)", Ordering.None);
    private readonly Node _next;
    private readonly Flag _wantsData;
    private readonly Message _join, _joinToWrite, _upgrade, _leave, _leaveLast, _writeBack, _attach, _purge, _unlink, _unlinkTail;
    private readonly Message _relink, _promote, _promoted, _only, _fresh, _stale, _attached, _attachedData, _purged, _purgedTail;
    private readonly Message _granted, _left, _relinked, _refused;

    private Sci()
    {
        (_next, _wantsData) = (_protocol.MessageFields.Node("next"), _protocol.MessageFields.Flag("wants_data"));

        var request = _protocol.Class("request", _protocol.Home);
        _join = request.Control("Join", "Makes the sender the head, to read");
        _joinToWrite = request.Control("JoinToWrite", "Makes the sender the head, to write");
        _upgrade = request.Control("Upgrade", "The head of a clean list wants to write");
        _leave = request.Control("Leave", "The head wants to roll out", _next);
        _leaveLast = request.Control("LeaveLast", "The only member of a clean list wants to roll out");
        _writeBack = request.WithData("WriteBack", "The only member of a dirty list wants to roll out");

        var neighbour = _protocol.Class("neighbour", _protocol.Cache);
        _attach = neighbour.Control("Attach", "Tells the old head of the new one", _wantsData);
        _purge = neighbour.Control("Purge", "Takes a member off the list, for a head that writes");
        _unlink = neighbour.Control("Unlink", "The receiver's successor wants to roll out", _next);
        _unlinkTail = neighbour.Control("UnlinkTail", "The same, of a successor that is the tail");

        var repair = _protocol.Class("repair", _protocol.Cache);
        _relink = repair.Control("Relink", "The sender is the receiver's predecessor now");
        _promote = repair.Control("Promote", "The receiver is the head now");
        _promoted = _protocol.Class("repaired", _protocol.Home).Control("Promoted", "The new head knows that it is");

        var reply = _protocol.Class("reply", _protocol.Cache);
        _only = reply.WithData("Only", "There was no list; here is the line");
        _fresh = reply.WithData("Fresh", "Here are the line and the old head", _next);
        _stale = reply.Control("Stale", "Here is the old head, which has the line", _next);
        _attached = reply.Control("Attached", "The old head has given way");
        _attachedData = reply.WithData("AttachedData", "The old head has given way; here is the line");
        _purged = reply.Control("Purged", "The sender has no copy now; here is its successor", _next);
        _purgedTail = reply.Control("PurgedTail", "The sender was the tail, and has no copy now");
        _granted = reply.Control("Granted", "Memory counts as stale from now on");
        _left = reply.Control("Left", "The receiver is off the list");
        _relinked = reply.Control("Relinked", "The successor knows its new predecessor");
        _refused = reply.Control("Refused", "The list has changed, or is changing");

        CacheTable(_protocol.Cache);
        HomeTable(_protocol.Home);
    }

    public static Protocol Create() => new Sci()._protocol;

    private void CacheTable(Controller cache)
    {
        var i = cache.Stable("I", "Absent");
        var s = cache.Stable("S", "A member of the list", Rights.Read);
        var m = cache.Stable("M", "The only member, of a dirty list", Rights.Write);
        var iToS = cache.Transient("IS", "Waits for the home, to read");
        var iToM = cache.Transient("IM", "Waits for the home, to write");
        var queued = cache.Transient("Queued", "Knows the old head, and has yet to ask it");
        var attachingToS = cache.Transient("AS", "Waits for the old head, to read");
        var attachingToM = cache.Transient("AM", "Waits for the old head, to write");
        var toPurge = cache.Transient("ToPurge", "Is the head, and has yet to purge its successor", Rights.Read);
        var purging = cache.Transient("Purging", "Waits for its successor to go", Rights.Read);
        var upgrading = cache.Transient("Upgrading", "Waits for the home to let memory go stale", Rights.Read);
        var linking = cache.Transient("Linking", "Has let its successor go, and waits for the new one", Rights.Read);
        var leaving = cache.Transient("Leaving", "Has asked to roll out, and stays a member meanwhile");
        var gone = cache.Transient("Gone", "Was purged, and waits for its own request to be refused");

        var (back, forward) = (cache.LineFields.Node("back"), cache.LineFields.Node("forward"));
        var (head, tail, dirty) = (cache.LineFields.Flag("head"), cache.LineFields.Flag("tail"), cache.LineFields.Flag("dirty"));
        FieldValue[] alone = [head.Be(true), tail.Be(true), dirty.Be(true)];

        cache.On("load_hit", [s, m, linking], [Load]).Perform();
        cache.On("store_hit", [m], [Store]).Perform();
        cache.On("load_miss", [i], [Load]).Send(_join, Home).Goto(iToS);
        cache.On("store_miss", [i], [Store]).Send(_joinToWrite, Home).Goto(iToM);
        cache.On("load_alone", [iToS], [_only]).Fill().Perform().Set(head.Be(true), tail.Be(true)).Goto(s);
        cache.On("store_alone", [iToM], [_only]).Fill().Perform().Set(alone).Goto(m);
        cache.On("queue_fresh", [iToS, iToM], [_fresh]).Fill().Set(forward.Be(_next)).Goto(queued);
        cache.On("queue_stale", [iToS, iToM], [_stale]).Set(forward.Be(_next), dirty.Be(true)).Goto(queued);

        // The home has put the nodes in a queue, so one that is refused asks only the old head again.
        cache.On("attach_to_read", [queued], [Load]).Send(_attach, forward, _wantsData.Be(dirty)).Goto(attachingToS);
        cache.On("attach_to_write", [queued], [Store]).Send(_attach, forward, _wantsData.Be(dirty)).Goto(attachingToM);
        cache.On("load_attached", [attachingToS], [_attached]).Perform().Set(head.Be(true)).Goto(s);
        cache.On("load_filled", [attachingToS], [_attachedData]).Fill().Perform().Set(head.Be(true)).Goto(s);
        cache.On("store_attached", [attachingToM], [_attached]).Goto(toPurge);
        cache.On("store_filled", [attachingToM], [_attachedData]).Fill().Goto(toPurge);
        cache.On("attach_refused", [attachingToS, attachingToM], [_refused]).Goto(queued);

        cache.On("store_last", [s], [Store]).If(head & tail & dirty).Perform().Goto(m);
        cache.On("purge_first", [s], [Store]).If(head & dirty).Send(_purge, forward).Goto(purging);
        cache.On("upgrade", [s], [Store]).If(head).Send(_upgrade, Home).Goto(upgrading);
        cache.On("upgraded_alone", [upgrading], [_granted]).If(tail).Perform().Set(alone).Goto(m);
        cache.On("upgraded", [upgrading], [_granted]).Goto(toPurge);
        cache.On("purge_next", [toPurge], [Store]).Send(_purge, forward).Goto(purging);
        cache.On("purged_one", [purging], [_purged]).Set(forward.Be(_next)).Goto(toPurge);
        cache.On("purged_all", [purging], [_purgedTail]).Perform().Set(alone).Goto(m);

        // Only the head may write, so another member rolls out first, and its store then misses.
        cache.On("write_back", [m], [Evict]).Send(_writeBack, Home).Goto(leaving);
        cache.On("write_back_last", [s], [Evict]).If(head & tail & dirty).Send(_writeBack, Home).Goto(leaving);
        cache.On("leave_last", [s], [Evict]).If(head & tail).Send(_leaveLast, Home).Goto(leaving);
        cache.On("leave_head", [s], [Evict]).If(head).Send(_leave, Home, _next.Be(forward)).Goto(leaving);
        cache.On("leave_tail", [s], [Evict, Store]).If(tail).Send(_unlinkTail, back).Goto(leaving);
        cache.On("leave_middle", [s], [Evict, Store]).Send(_unlink, back, _next.Be(forward)).Goto(leaving);
        cache.On("left", [leaving], [_left]).Goto(i);
        cache.On("stay", [leaving, upgrading], [_refused]).Goto(s);
        cache.On("forget", [gone], [_refused]).Goto(i);
        cache.Stall([.. cache.States.Where(state => state.IsTransient)], [Load, Store, Evict]);

        // A head that waits for the home must give way, or each would wait for the other. But a newcomer that wants the data
        // shows that the upgrade has been granted.
        FieldValue[] second = [head.Be(false), back.Be(Sender)];
        cache.Stall([linking], [_attach, _purge]);
        cache.On("give_way_modified", [m], [_attach]).Send(_attachedData, Sender).Set(second).Goto(s);
        cache.On("give_way_with_data", [s, leaving], [_attach]).If(_wantsData).Send(_attachedData, Sender).Set(second);
        cache.On("give_way", [s, leaving, upgrading], [_attach]).If(!_wantsData).Send(_attached, Sender).Set(second);
        cache.On("refuse_attach", [iToS, iToM, queued, attachingToS, attachingToM, toPurge, purging, upgrading], [_attach]).Send(_refused, Sender);

        cache.On("drop_tail", [s], [_purge]).If(tail).Send(_purgedTail, Sender).Goto(i);
        cache.On("drop", [s], [_purge]).Send(_purged, Sender, _next.Be(forward)).Goto(i);
        cache.On("drop_waiting_tail", [leaving, upgrading], [_purge]).If(tail).Send(_purgedTail, Sender).Goto(gone);
        cache.On("drop_waiting", [leaving, upgrading], [_purge]).Send(_purged, Sender, _next.Be(forward)).Goto(gone);

        // Of two neighbours that roll out at once, the one nearer the head goes first.
        var isSuccessor = !tail & forward.Is(Sender);
        cache.On("become_tail", [s], [_unlinkTail]).If(isSuccessor).Send(_left, Sender).Set(tail.Be(true));
        cache.On("bridge", [s], [_unlink]).If(isSuccessor).Send(_relink, _next).Send(_left, Sender).Set(forward.Be(_next)).Goto(linking);
        cache.On("refuse_unlink", cache.States, [_unlink, _unlinkTail]).Send(_refused, Sender);
        cache.On("relink", [s, linking, leaving, upgrading], [_relink]).Send(_relinked, Sender).Set(back.Be(Sender));
        cache.On("become_head", [s, linking, leaving, upgrading], [_promote]).Send(_promoted, Home).Set(head.Be(true));
        cache.On("bridged", [linking], [_relinked]).Goto(s);
        cache.Impossible(cache.States, [.. cache.Triggers.OfType<Message>()]);
    }

    private void HomeTable(Controller home)
    {
        var none = home.Stable("Home", "There is no list");
        var fresh = home.Stable("Fresh", "There is a list, and memory is current");
        var gone = home.Stable("Gone", "There is a list, and memory is stale");
        var toFresh = home.Transient("ToFresh", "Waits for a new head of a clean list");
        var toGone = home.Transient("ToGone", "Waits for a new head of a dirty list");
        var head = home.LineFields.Node("head");
        var (isHead, joined, old) = (head.Is(Sender), head.Be(Sender), _next.Be(head));

        home.Stall([toFresh, toGone], [.. _join.Class.Messages]);
        home.On("read_first", [none], [_join]).Send(_only, Sender).Set(joined).Goto(fresh);
        home.On("write_first", [none], [_joinToWrite]).Send(_only, Sender).Set(joined).Goto(gone);
        home.On("read_fresh", [fresh], [_join]).Send(_fresh, Sender, old).Set(joined);
        home.On("write_fresh", [fresh], [_joinToWrite]).Send(_fresh, Sender, old).Set(joined).Goto(gone);
        home.On("join_stale", [gone], [_join, _joinToWrite]).Send(_stale, Sender, old).Set(joined);
        home.On("grant", [fresh], [_upgrade]).If(isHead).Send(_granted, Sender).Goto(gone);

        home.On("end_list", [fresh], [_leaveLast]).If(isHead).Send(_left, Sender).Goto(none);
        home.On("take_back", [gone], [_writeBack]).If(isHead).Fill().Send(_left, Sender).Goto(none);
        home.On("promote_fresh", [fresh], [_leave]).If(isHead).Send(_promote, _next).Send(_left, Sender).Set(head.Be(_next)).Goto(toFresh);
        home.On("promote_stale", [gone], [_leave]).If(isHead).Send(_promote, _next).Send(_left, Sender).Set(head.Be(_next)).Goto(toGone);
        home.On("refuse", [none, fresh, gone], [_upgrade, _leave, _leaveLast, _writeBack]).Send(_refused, Sender);
        home.On("promoted_fresh", [toFresh], [_promoted]).Goto(fresh);
        home.On("promoted_stale", [toGone], [_promoted]).Goto(gone);
        home.Impossible([none, fresh, gone], [_promoted]);
    }
}
