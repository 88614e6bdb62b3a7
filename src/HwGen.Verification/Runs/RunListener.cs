using HwGen.Model;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>An access as its processor saw it, with the cycles in which the request and the response moved.</summary>
internal readonly record struct FinishedAccess(int Processor, Access Access, Response Response, long Start, long End)
{
    /// <summary>It had to wait for its line's data.</summary>
    public bool Missed { get; init; }
}

/// <summary>Callbacks for whoever wants more of a run than its result.</summary>
internal sealed record RunListener
{
    public Action<FinishedAccess>? Finished { get; init; }

    public Action<Decision, long>? Firing { get; init; }

    /// <summary>Told of each flit that leaves a controller of the hardware, and its cycle.</summary>
    public Action<ObservedFlit, long>? Sending { get; init; }

    /// <summary>The listener judges the values itself, so only progress and the handshakes are checked.</summary>
    public bool OnlyWatches { get; init; }
}
