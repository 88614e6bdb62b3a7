using static HwGen.Spec.Node;
using static HwGen.Spec.Trigger;

namespace HwGen.Spec;

/// <summary>
/// O'Krafka's UPDATE and COMPk: each store goes to the home, which passes it on to the other sharers. In the competitive form a
/// copy drops out at the k-th update since its processor last touched it.
/// </summary>
internal sealed class UpdateProtocol : FourHop
{
    private UpdateProtocol(TableOptions options, bool competes)
        : base(
            new(
                competes ? "competitive-update" : "update",
                competes ? "Write-through updates, until a copy has had too many unused (O'Krafka, 1992)"
                    : "Write-through, with every store sent to all sharers (O'Krafka, 1992)",
                Ordering.PointToPoint
            )
            {
                Options = options with { IsClustered = false, HasUncached = false, LocksAtomics = false, HasPutMemory = false },
                Consistency = Consistency.Processor,
                HasUpdateLimit = competes,
            }
        )
    {
        var (access, word) = (Protocol.MessageFields.WordAccess("access"), Protocol.MessageFields.Word("word"));
        var dropped = Protocol.MessageFields.Flag("dropped");
        var cpuWrite = Requests.Control("CPUWRITE", "Writes a word, and asks for the line", access);
        var update = Requests.Control("UPDATE", "Writes a word of a line that the sender has", access);
        var mUpdate = Orders.Control("MUPDATE", "Tells a sharer to write a word", access);
        var written = Orders.WithData("WRITTEN", "Answers a store with the new line and the old word", word);
        var ack = Acks.Control("UPDATEACK", "The sender has written the word, or has dropped its copy", dropped);
        var unused = competes && options.UpdateLimit > 1 ? Cache.LineFields.Number("unused", _ => options.UpdateLimit - 1) : null;
        FieldValue[] touched = unused is null ? [] : [unused.Be(0)];
        var (own, kept) = (access.Be(WordAccess.Request), dropped.Be(false));

        // The writer changes its own copy last, so that every copy takes the stores in the home's order.
        Cache.On("load_hit", [Valid], [Load]).Perform().Set(touched);
        Cache.On("store_miss", [Invalid], [Store]).Send(cpuWrite, Home, own).Goto(Writing);
        Cache.On("store_through", [Valid], [Store]).Send(update, Home, own).Goto(Upgrading);
        Cache.On("store_filled", [Writing, Upgrading], [written]).Fill().Respond(word).Set(touched).Goto(Valid);
        Cache.On("stored", [Upgrading], [Granted]).Perform().Set(touched).Goto(Valid);
        if (!competes || unused is not null)
        {
            var updated = Cache.On("update", [Valid], [mUpdate]).Apply(access).Send(ack, Home, kept);
            if (unused is not null)
                updated.If(unused < options.UpdateLimit - 1).Set(unused.Be(unused + 1));
        }

        if (competes)
            Cache.On("drop_out", [Valid], [mUpdate]).Send(ack, Home, dropped.Be(true)).Goto(Invalid);
        Cache.On("update_while_storing", [Upgrading], [mUpdate]).Apply(access).Send(ack, Home, kept);
        Cache.On("update_ghost", [Invalid, Reading, Writing, Leaving], [mUpdate]).Send(ack, Home, kept);

        ReadRows([Displace]);
        HomeRows([cpuWrite, update], (mUpdate, ack, written), (access, word, competes ? dropped : null));
        if (!options.Reclaims)
            return;
        var invalidating = Invalidation(takesSeveral: options.ReclaimsOwners, mayLeaveNone: options.ReclaimsOwners,
            mayLeaveSome: !options.ReclaimsOwners);
        invalidating(Directory.On("reclaim", [Present], [Evict]), NodeSet.Victims);
    }

    public static Protocol Create(TableOptions options, bool competes) => new UpdateProtocol(options, competes).Completed();

    private void HomeRows(Trigger[] stores, (Message Update, Message Ack, Message Written) messages,
        (WordAccess Access, WordValue Word, Flag? Dropped) fields)
    {
        var ((update, ack, written), (access, word, dropped)) = (messages, fields);
        var updating = Directory.Transient("Updating", "Collects UPDATEACK", Rights.Read);
        var updated = Directory.Transient("Updated", "Every other copy has the store", Rights.Read);
        var hasCopy = Directory.TransactionFields.Flag("has_copy");
        var joined = Sharers.Be(Sharers.With(Sender));
        Row Granting(Row row) => row.Apply(access).Send(Granted, Sender).Goto(Present);
        Row Supplying(Row row) => row.Apply(access).Send(written, Sender, word.Be(WordValue.Old)).Goto(Present);

        Directory.On("spread", [Present], stores).If(!Others.IsEmpty).Keep().Send(update, Others, access.Be(access))
            .Set(joined, hasCopy.Be(Sharers.Contains(Sender)), Awaited.Be(Others.Count)).Goto(updating);
        Granting(Directory.On("store_alone", [Present], [stores[1]]).If(Sharers.Contains(Sender)));
        Supplying(Directory.On("store_miss_alone", [Absent, Present], stores)).Set(joined);
        Granting(Directory.On("store", [updated], [stores[1]]).If(hasCopy));
        Supplying(Directory.On("store_miss", [updated], stores));

        if (dropped is not null)
        {
            Directory.On("collect_drop", [updating], [ack]).If(dropped & Awaited > 1).Set(Sharers.Be(Others), Awaited.Be(Awaited - 1));
            Directory.On("last_drop", [updating], [ack]).If(dropped).Set(Sharers.Be(Others)).Goto(updated);
        }

        Directory.On("collect_update", [updating], [ack]).If(Awaited > 1).Set(Awaited.Be(Awaited - 1));
        Directory.On("last_update", [updating], [ack]).Goto(updated);

        // The store that was kept is at the head of the queue, so no other request can come first.
        Directory.Impossible([updated], [CpuRead, Displace]);
    }
}
