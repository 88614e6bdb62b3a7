using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>What the model checker proves. Each text names the property in the model, and in a report of its failure.</summary>
internal static class Properties
{
    public const string SingleWriter = "a line has one writer or many readers";
    public const string LatestValue = "every access and every readable copy has the latest value";
    public const string NoImpossiblePair = "no pair that the table declares impossible occurs";
    public const string PerformsOnlyRequests = "a row performs only an access that the processor is waiting for";
    public const string ReachesTheHome = "a message for the home is sent to the line's home";
    public const string StallsEnd =
        "a stalled message always waits for one of a later class, so queues shared by many lines cannot deadlock";
    public const string RequestStallsEnd = "a stalled request always waits for a message that is on its way";
    public const string TransactionsEnd =
        "an open transaction always waits for a message of a later class than any that can wait for its entry";
    public const string Completion = "every request can still complete";
}

/// <summary>A protocol table as a Murphi model of one line.</summary>
internal static class MurphiModel
{
    /// <summary>The two covers that are not rows; the template knows them by position.</summary>
    public const string Baseline = "start",
        FullQueue = "full queue";

    public static string Of(Protocol protocol, int nodes, int queue)
    {
        List<string> covers = [Baseline, FullQueue];
        var hasHomeNode = NamesTheHome(protocol);
        var controllers = protocol.Controllers.Select(table => new MurphiController(table, nodes, hasHomeNode, covers)).ToList();
        return Templates.Render(
            typeof(MurphiModel),
            "protocol.m.sbn",
            new
            {
                Name = Layout.Printable(protocol.Name),
                Nodes = nodes,
                Queue = queue,
                LastSlot = protocol.Ordering == Ordering.None ? queue - 1 : 0,
                HasHomeNode = hasHomeNode,
                ClassCount = protocol.Classes.Count,
                Kinds = protocol.Controllers.SelectMany(table => table.Triggers).Select(trigger => $"on_{trigger.Name}").ToList(),
                MessageFields = protocol.MessageFields.All.Select(field => MurphiController.Declare(field, nodes)).ToList(),
                Controllers = controllers,
                Covers = covers,
                Channels = MessageChannel
                    .AllOf(protocol)
                    .ConvertAll(channel => new
                    {
                        channel.Name,
                        channel.Indices,
                        channel.Class.HasData,
                        controllers[channel.Class.Receiver.Index].MostFull,
                        Queue = channel.Queue(),
                        ClassIndex = channel.Class.Index,
                        Receiver = channel.Class.Receiver.Name,
                        NodeArgument = channel.Class.Receiver.IsCache ? "n, " : "",
                        CanStall = channel.Class.Receiver.Rows.Exists(row =>
                            row.Kind == RowKind.Stall && row.Triggers.Intersect(channel.Class.Messages).Any()
                        ),
                    }),
                Invariants = Invariants(protocol, controllers).Select(invariant => new { invariant.Name, invariant.Holds }).ToList(),
                StallProperty = Properties.StallsEnd,
                RequestStallProperty = Properties.RequestStallsEnd,
                LivenessProperty = Properties.Completion,
            }
        );
    }

    private static IEnumerable<(string Name, string Holds)> Invariants(Protocol protocol, List<MurphiController> controllers)
    {
        var cache = controllers[protocol.Cache.Index];
        string CanRead(string node) => cache.In($"cache[{node}]", state => state.Rights != Rights.None);
        yield return (
            Properties.SingleWriter,
            $"forall a: Node do forall b: Node do (a != b & {cache.In("cache[a]", state => state.Rights == Rights.Write)}) -> !{CanRead("b")} end end"
        );
        yield return (Properties.LatestValue, $"forall n: Node do {CanRead("n")} -> cache[n].fresh end");

        // A message that waits for a transaction entry waits for other lines, each of which is like this one.
        foreach (var (table, controller) in protocol.Controllers.Zip(controllers).Where(pair => pair.First.HasTransactionTable))
        {
            var waiting = table.Rows.Where(row =>
                row.Kind == RowKind.Stall
                    ? row.Terms.Contains(Flag.TransactionsFull)
                    : row.Next is { IsTransient: true } && row.States.Any(state => !state.IsTransient)
            );
            if (waiting.SelectMany(row => row.Triggers).OfType<Message>().Max(message => (int?)message.Class.Index) is { } latest)
            {
                yield return (
                    Properties.TransactionsEnd,
                    $"forall n: Node do {controller.In(controller.Self, state => state.IsTransient)} -> in_flight_from({latest + 1}) end"
                );
            }
        }
    }

    /// <summary>Whether the table can tell which node is the home. If not, the model leaves that out, and all caches are alike.</summary>
    private static bool NamesTheHome(Protocol protocol)
    {
        var fromHome = protocol.Home.Rows.SelectMany(row => row.Sends).Select(send => send.Message).ToHashSet<Trigger>();
        return protocol.Controllers.Any(table =>
            table.Rows.Exists(row =>
            {
                var toHome = row.Sends.FindAll(send => !send.Message.Class.Receiver.IsCache);
                return toHome.Exists(send => send.Destination != Node.Home)
                    || row.Terms.Count(term => term == Node.Home) > toHome.Count
                    || (!table.IsCache && row.Terms.Contains(Node.Self))
                    || (row.Terms.Contains(Node.Sender) && row.Triggers.Any(fromHome.Contains));
            })
        );
    }
}
