namespace HwGen.Spec;

/// <summary>The protocols that come with HwGen.</summary>
public static class Protocols
{
    /// <summary>A new copy of Kim and Kim's blocking full-map protocol with three-hop forwarding.</summary>
    public static Protocol Ccnuma() => Spec.Ccnuma.Create();

    internal static IReadOnlyList<Protocol> BuiltIn() => [Ccnuma()];
}
