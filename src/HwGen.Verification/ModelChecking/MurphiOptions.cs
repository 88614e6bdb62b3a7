using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>What a Murphi model holds: how many caches, and which parts of the template the table needs.</summary>
/// <param name="Protocol">The table.</param>
/// <param name="Nodes">The nodes, or the caches of a bus.</param>
/// <param name="Processors">The caches in each node of a cluster.</param>
/// <param name="Table">Of these, the model uses what the directory format does.</param>
internal sealed record MurphiOptions(Protocol Protocol, int Nodes, int Processors, TableOptions Table)
{
    public bool IsClustered => Protocol.Rac is not null;
    public List<string> CacheIndices => IsClustered ? ["n", "p"] : ["n"];
    public bool Applies { get; } = Protocol.Controllers.Any(table => table.Applies);
    public bool Keeps { get; } = Protocol.Controllers.Any(table => table.Rows.Exists(row => row.Keeps));

    /// <summary>Groups and priorities tell nodes apart, so the model numbers them, and loses its symmetry. The home is then node 0.</summary>
    public bool NumbersNodes => IsAsymmetric(Protocol);

    /// <summary>How many losses and early timeouts there can be.</summary>
    public int Faults { get; init; }

    public WriteRule WriteRule { get; init; }

    /// <summary>There are two groups.</summary>
    public int GroupSize => (Nodes + 1) / 2;

    /// <summary>Some row chooses a member of a set, for which a symmetric model tries each.</summary>
    public bool Picks { get; } = !IsAsymmetric(Protocol) && Protocol.Controllers.Any(table => table.Rows.Exists(IsPicking));
    public Field? Sharers => Protocol.Home.LineFields.All.FirstOrDefault(line => line.Type == FieldType.NodeSet);

    /// <summary>Whether the table can tell which node is the home. If not, the model leaves that out, and all caches are alike.</summary>
    public bool HasHomeNode { get; } =
        !IsAsymmetric(Protocol) && ((Protocol.Rac is not null && Protocol.HasMemory) || (Protocol.HasNetwork && NamesTheHome(Protocol)));

    public static bool IsPicking(Row row) => row.Sends.Exists(send => send.Destination.Op == TermOp.FirstFrom);

    public static string TypeOf(string index) => index == "p" ? "Processor" : "Node";

    private static bool IsAsymmetric(Protocol protocol) => protocol.Hub is not null || protocol.CountsTokens;

    private static bool NamesTheHome(Protocol protocol)
    {
        var fromHome = protocol.Home.Rows.SelectMany(row => row.Sends).Select(send => send.Message).ToHashSet<Trigger>();
        return protocol.Controllers.Any(table =>
            table.Rows.Exists(row =>
            {
                var toHome = row.Sends.FindAll(send => send.Message.Class.Route == Route.Network && !send.Message.Class.Receiver.HasWays);
                return toHome.Exists(send => send.Destination != Node.Home)
                    || row.Terms.Count(term => term == Node.Home) > toHome.Count
                    || (
                        !table.HasWays
                        && row.Terms.Count(term => term == Node.Self)
                            > row.Updates.Count(update => update.Field.IsAdvisory && update.Value == Node.Self)
                    )
                    || (row.Terms.Contains(Node.Sender) && row.Triggers.Any(fromHome.Contains));
            })
        );
    }
}
