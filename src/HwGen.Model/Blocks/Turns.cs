namespace HwGen.Model;

/// <summary>Round robin as a walk from the last winner.</summary>
internal sealed class Turns(int count)
{
    private int _last = count - 1;

    /// <summary>The next that wants a turn, which becomes the last winner.</summary>
    public int? Take(Func<int, bool> wants)
    {
        for (var step = 1; step <= count; step++)
        {
            if (wants((_last + step) % count))
                return _last = (_last + step) % count;
        }

        return null;
    }
}
