using static HwGen.Spec.Node;
using static HwGen.Spec.Trigger;

namespace HwGen.Spec;

/// <summary>O'Krafka's INVAL: a writer has the only copy, and modified data travels through the home.</summary>
internal sealed class InvalidateProtocol : FourHop
{
    private InvalidateProtocol(string name, string description, TableOptions options)
        : base(new(name, description, Ordering.PointToPoint) { Options = options })
    {
        var cpuWrite = Requests.Control("CPUWRITE", "Asks for the only copy, to write");
        var upgrade = Requests.Control("INVAL", "Asks to write a copy that the sender has");
        var writeBack = Requests.WithData("WRITEBACK", "Reports the eviction of a modified copy");
        var mRead = Orders.Control("MREAD", "Tells the owner to share the line with the home");
        var mWrite = Orders.Control("MWRITE", "Tells the owner to hand the line to the home");
        var recalled = Acks.WithData("MDATA", "The owner's data");
        Trigger[] writes = [cpuWrite, upgrade];

        var modified = Cache.Stable("M", "The only copy; newer than memory", Rights.Write);
        var writingBack = Cache.Transient("MI", "Writing back; keeps the data for a recall that crosses");
        Cache.On("load_hit", [Valid, modified], [Load]).Perform();
        Cache.On("store_hit", [modified], [Store]).Perform();
        Cache.On("store_miss", [Invalid], [Store]).Send(cpuWrite, Home).Goto(Writing);
        Cache.On("upgrade", [Valid], [Store]).Send(upgrade, Home).Goto(Upgrading);
        Cache.On("write_back", [modified], [Evict]).Send(writeBack, Home).Goto(writingBack);
        Cache.On("store_filled", [Writing, Upgrading], [Block]).Fill().Perform().Goto(modified);
        Cache.On("upgraded", [Upgrading], [Granted]).Perform().Goto(modified);
        Cache.On("written_back", [writingBack], [Granted]).Goto(Invalid);
        Cache.On("share", [modified], [mRead]).Send(recalled, Home).Goto(Valid);
        Cache.On("hand_over", [modified], [mWrite]).Send(recalled, Home).Goto(Invalid);
        Cache.On("recalled_while_writing_back", [writingBack], [mRead, mWrite]).Send(recalled, Home).Goto(Leaving);

        var owned = Directory.Stable("PresentM", "The one sharer owns the line; memory is stale");
        var recalling = Directory.Transient("Recalling", "Waits for MDATA");
        var (invalidating, none, toSender) =
            (Invalidation(takesSeveral: true, mayLeaveNone: true, mayLeaveSome: true), Sharers.Be(NodeSet.Empty),
            Sharers.Be(NodeSet.Only(Sender)));
        Row Sharing(Row row) => row.Send(mRead, Sharers).Goto(recalling);
        Row Taking(Row row) => row.Send(mWrite, Sharers).Set(none).Goto(recalling);

        // A write-back whose line was recalled meanwhile is only the report of an eviction.
        ReadRows([Displace, writeBack]);
        Directory.On("accept_write_back", [owned], [writeBack]).If(Sharers.Contains(Sender)).Fill().Send(Granted, Sender).Set(none)
            .Goto(Absent);
        Directory.On("late_eviction", [owned], [Displace, writeBack]).Send(Granted, Sender);
        Sharing(Directory.On("fetch_for_read", [owned], [CpuRead]).Keep());
        Taking(Directory.On("fetch_for_write", [owned], writes).Keep());
        invalidating(Directory.On("clear_for_write", [Present], writes).If(!Others.IsEmpty).Keep(), Others);
        Directory.On("grant_upgrade", [Present], [upgrade]).If(Sharers.Contains(Sender)).Send(Granted, Sender).Set(toSender).Goto(owned);
        Directory.On("write", [Absent, Present], writes).Send(Block, Sender).Set(toSender).Goto(owned);
        Directory.On("taken", [recalling], [recalled]).If(Sharers.IsEmpty).Fill().Goto(Absent);
        Directory.On("shared", [recalling], [recalled]).Fill().Goto(Present);

        if (options.IsClustered)
        {
            Directory.On("local_read", [Absent, Present], [Load]).Perform();
            Directory.On("local_write", [Absent], [Store]).Perform();
            Sharing(Directory.On("local_read_recall", [owned], [Load]));
            Taking(Directory.On("local_write_recall", [owned], [Store]));
            invalidating(Directory.On("local_write_shared", [Present], [Store]), Sharers);
        }

        if (options.Reclaims)
            invalidating(Directory.On("reclaim", [Present], [Evict]), NodeSet.Victims);
        if (options.ReclaimsOwners)
            Taking(Directory.On("reclaim_owner", [owned], [Evict]));
    }

    public static Protocol Create(TableOptions options) =>
        Named("invalidate", "Four-hop invalidation, with all data through the home (O'Krafka, 1992)", options);

    /// <summary>Between its clusters, Qin's machine has the same protocol.</summary>
    public static Protocol OfQin(TableOptions options) =>
        Named("cluster-primitives", "Clusters of MOSI caches, with all data through the home (Qin, 1997)", options);

    public static Protocol Named(string name, string description, TableOptions options) =>
        new InvalidateProtocol(name, description, options).Completed();
}
