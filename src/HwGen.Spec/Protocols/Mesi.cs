using static HwGen.Spec.Trigger;

namespace HwGen.Spec;

/// <summary>
/// A snooping cache with the four states of Futurebus+, for a bus with memory on it or for a node's bus. docs/snooping.md
/// gives the source and the races.
/// </summary>
internal sealed class Mesi
{
    private readonly Bus _bus;
    private readonly Controller _cache;
    private readonly State _i, _su, _eu, _em, _reading, _writing, _upgrading, _upgradeLost, _copying, _leaving;

    public Mesi(Protocol protocol)
    {
        (_bus, _cache) = (protocol.AddBus(), protocol.Cache);
        Shared = _bus.Line("shared");
        ReadShared = _bus.Command("ReadShared", "Asks for a copy to read", takesWay: true);
        ReadModified = _bus.Command("ReadModified", "Asks for the only copy, to write", takesWay: true);
        Invalidate = _bus.Command("Invalidate", "Asks to write a copy that the master has");
        Copyback = _bus.Command("Copyback", "Writes a modified line back");

        _i = _cache.Stable("I", "Invalid");
        _su = _cache.Stable("SU", "Shared unmodified", Rights.Read);
        _eu = _cache.Stable("EU", "Exclusive unmodified", Rights.Write);
        _em = _cache.Stable("EM", "Exclusive modified", Rights.Write);
        _reading = _cache.Transient("IS", "Waits for its ReadShared");
        _writing = _cache.Transient("IM", "Waits for its ReadModified");
        _upgrading = _cache.Transient("SM", "Has a copy, and waits for its Invalidate", Rights.Read);
        _upgradeLost = _cache.Transient("SI", "Lost its copy while it waited for its Invalidate");
        _copying = _cache.Transient("MI", "Keeps modified data until its Copyback");
        _leaving = _cache.Transient("II", "Has passed its data on, and waits for the end of its Copyback");
    }

    public Flag Shared { get; }
    public Message ReadShared { get; }
    public Message ReadModified { get; }
    public Message Invalidate { get; }
    public Message Copyback { get; }

    public static Protocol Create()
    {
        var protocol = new Protocol("futurebus-mesi", "Snooping MESI caches on one bus (Ko, Kang, Park and Kim, 1993)",
            Ordering.PointToPoint);
        var mesi = new Mesi(protocol);
        mesi.ProcessorRows();
        mesi.SnoopRows([mesi.ReadModified], flushesToWriter: false);
        mesi.IgnoreTheRest();

        var (memory, bus) = (protocol.Home, protocol.Bus!);
        State[] any = [memory.Stable("Memory", "Memory keeps no state")];
        memory.On("read", any, [mesi.ReadShared, mesi.ReadModified]).Supply();
        memory.On("listen", any, [mesi.Invalidate, mesi.Copyback]);
        memory.On("update", any, [bus.Data]).Fill();
        memory.Impossible(any, [bus.Done]);
        return protocol;
    }

    public void ProcessorRows()
    {
        _cache.On("load_hit", [_su, _eu, _em], [Load]).Perform();
        _cache.On("store_hit", [_eu, _em], [Store]).Perform().Goto(_em);
        _cache.On("load_miss", [_i], [Load]).Request(ReadShared).Goto(_reading);
        _cache.On("store_miss", [_i], [Store]).Request(ReadModified).Goto(_writing);
        _cache.On("upgrade", [_su], [Store]).Request(Invalidate).Goto(_upgrading);
        _cache.On("drop_clean", [_su, _eu], [Evict]).Goto(_i);
        _cache.On("write_back", [_em], [Evict]).Request(Copyback).Goto(_copying);
        _cache.Stall([.. _cache.States.Where(state => state.IsTransient)], [Load, Store, Evict]);

        _cache.On("filled_shared", [_reading], [_bus.Data]).If(Shared).Fill().Perform().Goto(_su);
        _cache.On("filled_alone", [_reading], [_bus.Data]).Fill().Perform().Goto(_eu);
        _cache.On("filled_to_write", [_writing], [_bus.Data]).Fill().Perform().Goto(_em);
        _cache.On("upgraded", [_upgrading], [_bus.Done]).Perform().Goto(_em);

        // The store comes back, and is now a miss.
        _cache.On("upgrade_came_late", [_upgradeLost], [_bus.Done]).Goto(_i);
        _cache.On("written_back", [_leaving], [_bus.Done]).Goto(_i);
    }

    /// <param name="exclusiveReads">The commands that take the line from every other cache.</param>
    /// <param name="flushesToWriter">Modified data also goes to the home then, because the command may be refused.</param>
    public void SnoopRows(IReadOnlyList<Trigger> exclusiveReads, bool flushesToWriter)
    {
        // The data is read when the bus comes, not when it was requested; another master may have taken it in between.
        _cache.On("copy_back", [_copying], [Copyback]).If(_bus.Own).Flush().Goto(_leaving);

        _cache.On("share", [_su, _eu], [ReadShared]).Raise(Shared).Supply().Goto(_su);
        _cache.On("share_while_upgrading", [_upgrading], [ReadShared]).Raise(Shared).Supply();
        _cache.On("share_modified", [_em], [ReadShared]).Raise(Shared).Flush().Goto(_su);
        _cache.On("share_while_copying", [_copying], [ReadShared]).Flush().Goto(_leaving);

        Row HandOver(Row row) => flushesToWriter ? row.Flush() : row.Supply();
        _cache.On("hand_over", [_su, _eu], exclusiveReads).Supply().Goto(_i);
        _cache.On("hand_over_while_upgrading", [_upgrading], exclusiveReads).Supply().Goto(_upgradeLost);
        HandOver(_cache.On("hand_over_modified", [_em], exclusiveReads)).Goto(_i);
        HandOver(_cache.On("hand_over_while_copying", [_copying], exclusiveReads)).Goto(_leaving);

        // An Invalidate that meets an exclusive copy comes from a master that has lost its own, and is ignored.
        _cache.On("invalidate", [_su], [Invalidate]).Goto(_i);
        _cache.On("lose_upgrade", [_upgrading], [Invalidate]).If(!_bus.Own).Goto(_upgradeLost);
    }

    /// <summary>For the commands with which a home or a remote access cache takes rights back. It has the data unless that is modified.</summary>
    public void RecallRows(Message downgrade, Message purge)
    {
        _cache.On("downgrade", [_su, _eu], [downgrade]).Raise(Shared).Goto(_su);
        _cache.On("downgrade_while_upgrading", [_upgrading], [downgrade]).Raise(Shared);
        _cache.On("downgrade_modified", [_em], [downgrade]).Raise(Shared).Flush().Goto(_su);
        _cache.On("purge", [_su, _eu], [purge]).Goto(_i);
        _cache.On("purge_while_upgrading", [_upgrading], [purge]).Goto(_upgradeLost);
        _cache.On("purge_modified", [_em], [purge]).Flush().Goto(_i);
        _cache.On("recall_while_copying", [_copying], [downgrade, purge]).Flush().Goto(_leaving);
    }

    /// <summary>An atomic access as a locked read and a locked write on the bus. The cache's own copy leaves first.</summary>
    public void LockRows(Message lockedRead, Message lockedWrite)
    {
        var locking = _cache.Transient("IL", "Waits for its LockedRead");
        _cache.On("drop_before_lock", [_su, _eu], [Atomic]).Goto(_i);
        _cache.On("write_back_before_lock", [_em], [Atomic]).Request(Copyback).Goto(_copying);
        _cache.On("lock", [_i], [Atomic]).Request(lockedRead).Goto(locking);
        _cache.Stall([.. _cache.States.Where(state => state.IsTransient)], [Atomic]);
        _cache.On("locked", [locking], [_bus.Data]).Fill().Perform().Request(lockedWrite).Goto(_copying);
        _cache.On("unlock", [_copying], [lockedWrite]).If(_bus.Own).Flush().Goto(_leaving);
    }

    public void IgnoreTheRest()
    {
        _cache.On("ignore", _cache.States, [.. _bus.Snoops.Messages.Where(message => message.IsCommand)]);
        _cache.Impossible(_cache.States, [_bus.Done, _bus.Data]);
    }
}
