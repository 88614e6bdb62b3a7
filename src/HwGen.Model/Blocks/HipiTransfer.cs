namespace HwGen.Model;

/// <summary>A read request, write or response of the HiPi+Bus model, from its first arbitration to the end of its last try.</summary>
internal sealed class HipiTransfer(HipiCycle cycle, int requester, int target, ulong address, int beats, int retries)
{
    private readonly SortedSet<int> _unacknowledged = [.. Enumerable.Range(0, cycle == HipiCycle.Read ? 1 : beats)];
    private bool _isRetry;
    private int _failures;

    public HipiCycle Cycle => cycle;
    public int Requester => requester;
    public int Target => target;
    public ulong Address => address;
    public int Beats => beats;

    /// <summary>Null while it waits for the bus.</summary>
    public int? Phase { get; set; }

    /// <summary>The beats of the present try: the first, and their number.</summary>
    public int First { get; private set; }
    public int K => _isRetry || cycle == HipiCycle.Read ? 1 : beats;
    public bool IsLastTry => _failures == retries;
    public bool HasGivenUp { get; private set; }

    /// <summary>The position in the try of the beat that is due now.</summary>
    public int? Due => Phase - (cycle == HipiCycle.Write ? 1 : 0);
    public bool IsOnDataBus => cycle != HipiCycle.Read && Due >= 0 && Due < K;

    /// <summary>Ends a clock. Returns whether the transfer is over.</summary>
    public bool Advance(bool isAcknowledged)
    {
        var answered = Due - 2;
        Phase++;
        if (isAcknowledged && answered >= 0)
            _unacknowledged.Remove(First + answered.Value);
        if (answered != K - 1)
            return false;

        if (_isRetry ? _unacknowledged.Contains(First) : _unacknowledged.Count > 0)
            HasGivenUp = _failures++ == retries;
        (Phase, _isRetry, First) = (null, true, _unacknowledged.Min);
        return HasGivenUp || _unacknowledged.Count == 0;
    }
}

/// <summary>The paper's address, address-data and data cycles.</summary>
internal enum HipiCycle
{
    Read,
    Write,
    Response,
}
