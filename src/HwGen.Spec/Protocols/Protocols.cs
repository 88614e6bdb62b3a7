namespace HwGen.Spec;

/// <summary>The protocols that come with HwGen. Each call gives a new copy.</summary>
public static class Protocols
{
    /// <summary>Kim and Kim's blocking full-map protocol with three-hop forwarding.</summary>
    public static Protocol Ccnuma() => Fitted(options => Spec.Ccnuma.Create("ccnuma", options), new());

    /// <summary>The non-blocking protocol of DASH.</summary>
    public static Protocol Dash() => Fitted(Spec.Dash.Create, new());

    /// <summary>Snooping MESI caches on one bus.</summary>
    public static Protocol FuturebusMesi() => Mesi.Create();

    internal static IReadOnlyList<Protocol> BuiltIn() =>
        [
            Ccnuma(),
            Fitted(options => Spec.Ccnuma.Create("ccnuma-clusters", options), new() { IsClustered = true, LocksAtomics = true }),
            Dash(),
            Fitted(InvalidateProtocol.Create, new()),
            Fitted(options => UpdateProtocol.Create(options, competes: false), new()),
            Fitted(options => UpdateProtocol.Create(options, competes: true), new()),
            FuturebusMesi(),
            Sci.Create(),
            Fitted(S3mp.Create, new()),
            Fitted(Spec.Ccnuma.Flash, new()),
            Fitted(InvalidateProtocol.OfQin, new() { IsClustered = true, HasOwnedState = true }),
            Fitted(FlatComa.Create, FlatComa.Standard),
            Fitted(GroupedComa.Tree, FlatComa.Standard),
            Fitted(GroupedComa.Searched, FlatComa.Standard),
            Fitted(FlatComa.OfMoga, FlatComa.Standard),
            Fitted(BusComa.Create, new()),
            Fitted(TokenMessages.Create, new()),
            Mesi.Recoverable(),
            FlatComa.Tolerant(),
            ReplicaDescription.Protocol(),
        ];

    private static Protocol Fitted(Func<TableOptions, Protocol> create, TableOptions options, bool canAttract = false)
    {
        var protocol = Cluster.Around(create(options));
        protocol.CanAttract = canAttract || !protocol.HasMemory;
        protocol.Refit = other => other == options ? protocol : Fitted(create, other, protocol.CanAttract);
        return protocol;
    }
}
