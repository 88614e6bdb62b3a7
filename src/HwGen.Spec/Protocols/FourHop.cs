using static HwGen.Spec.Node;
using static HwGen.Spec.Trigger;

namespace HwGen.Spec;

/// <summary>
/// What O'Krafka's protocols share. Everything goes through the home, and every eviction is reported. A request that needs other
/// caches' acknowledgements stays at the head of the home's queue until they are in, and is then served like any other. All that a
/// home sends to a cache travels in one ordered class, so nothing overtakes a reply. docs/directory-protocols.md has more.
/// </summary>
internal abstract class FourHop
{
    protected FourHop(Protocol protocol)
    {
        (Protocol, Cache, Directory) = (protocol, protocol.Client, protocol.Home);
        Requests = protocol.Class("request", Directory);
        Orders = protocol.Class("order", Cache);
        Acks = protocol.Class("ack", Directory);
        CpuRead = Requests.Control("CPUREAD", "Asks for a copy to read");
        Displace = Requests.Control("DISPLACE", "Reports the eviction of a clean copy");
        Block = Orders.WithData("BLOCK", "Answers a request with the line");
        Granted = Orders.Control("GRANT", "Answers a request without data");

        Invalid = Cache.Stable("I", "Absent");
        Valid = Cache.Stable("S", "Clean; others may have copies", Rights.Read);
        Reading = Cache.Transient("IS", "Waits for a copy to read");
        Writing = Cache.Transient("IM", "Waits for the line, to write");
        Upgrading = Cache.Transient("SM", "Has a copy, and waits for the answer to its store", Rights.Read);
        Leaving = Cache.Transient("II", "Has no copy, and waits for the home to know");

        // The rights are those of the home's own node, if that is a cluster.
        Absent = Directory.Stable("Absent", "No cache has a copy", Rights.Write);
        Present = Directory.Stable("Present", "Memory is current, and the sharers have copies", Rights.Read);
        Sharers = Directory.LineFields.NodeSet("sharers");
        Awaited = Directory.TransactionFields.Number("awaited", nodes => nodes);
    }

    protected Protocol Protocol { get; }
    protected TableOptions Options => Protocol.Options;
    protected Controller Cache { get; }
    protected Controller Directory { get; }
    protected MessageClass Requests { get; }
    protected MessageClass Orders { get; }
    protected MessageClass Acks { get; }
    protected Message CpuRead { get; }
    protected Message Displace { get; }
    protected Message Block { get; }
    protected Message Granted { get; }
    protected State Invalid { get; }
    protected State Valid { get; }
    protected State Reading { get; }
    protected State Writing { get; }
    protected State Upgrading { get; }
    protected State Leaving { get; }
    protected State Absent { get; }
    protected State Present { get; }
    protected NodeSet Sharers { get; }
    protected Number Awaited { get; }
    protected NodeSet Others => Sharers.Without(Sender);

    protected void ReadRows(IReadOnlyList<Trigger> evictions)
    {
        Cache.On("load_miss", [Invalid], [Load]).Send(CpuRead, Home).Goto(Reading);
        Cache.On("displace", [Valid], [Evict]).Send(Displace, Home).Goto(Leaving);
        Cache.On("load_filled", [Reading], [Block]).Fill().Perform().Goto(Valid);
        Cache.On("displaced", [Leaving], [Granted]).Goto(Invalid);

        Directory.On("read", [Absent, Present], [CpuRead]).Send(Block, Sender).Set(Sharers.Be(Sharers.With(Sender))).Goto(Present);
        Directory.On("drop_last", [Absent, Present], evictions).If(Others.IsEmpty).Send(Granted, Sender).Set(Sharers.Be(NodeSet.Empty))
            .Goto(Absent);
        Directory.On("drop", [Present], evictions).Send(Granted, Sender).Set(Sharers.Be(Others));
        Directory.Impossible([Absent], evictions);
    }

    /// <summary>Declares MINVAL with its rows, and returns what makes a row of the home invalidate some sharers.</summary>
    protected Func<Row, NodeSet, Row> Invalidation(bool takesSeveral, bool mayLeaveNone, bool mayLeaveSome)
    {
        var (order, ack) = (Orders.Control("MINVAL", "Tells a sharer to drop its copy"),
            Acks.Control("INVALACK", "The sender has no copy now"));
        Cache.On("invalidate", [Valid], [order]).Send(ack, Home).Goto(Invalid);
        Cache.On("invalidate_upgrade", [Upgrading], [order]).Send(ack, Home).Goto(Writing);
        Cache.On("invalidate_ghost", [Invalid, Reading, Writing, Leaving], [order]).Send(ack, Home);

        var clearing = Directory.Transient("Clearing", "Collects INVALACK", Rights.Read);
        if (takesSeveral)
            Directory.On("collect", [clearing], [ack]).If(Awaited > 1).Set(Awaited.Be(Awaited - 1));
        if (mayLeaveNone)
            Directory.On("cleared", [clearing], [ack]).If(Sharers.IsEmpty).Goto(Absent);
        if (mayLeaveSome)
            Directory.On("cleared_others", [clearing], [ack]).Goto(Present);
        return (row, victims) => row.Send(order, victims).Set(Sharers.Be(Sharers.Except(victims)), Awaited.Be(victims.Count))
            .Goto(clearing);
    }

    /// <summary>Whatever has no row by now waits in a transient state, or cannot occur.</summary>
    protected Protocol Completed()
    {
        List<State> Transient(Controller table) => table.States.FindAll(state => state.IsTransient);
        Cache.Stall(Transient(Cache), [Load, Store, Evict]);
        Cache.Impossible(Cache.States, [.. Orders.Messages]);
        Directory.Stall(Transient(Directory).FindAll(state =>
            Directory.Rows.Exists(row => row.States.Contains(state) && row.Triggers.Intersect(Acks.Messages).Any())),
            [.. Requests.Messages]);
        if (Options.Reclaims)
            Directory.Stall(Transient(Directory), [Evict]);
        Directory.Impossible(Directory.States, [.. Acks.Messages, .. Options.Reclaims ? [Evict] : Array.Empty<Trigger>()]);
        return Protocol;
    }
}
