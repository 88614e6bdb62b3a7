namespace HwGen.Verification;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, a seed gives the same numbers in every version of .NET.</summary>
internal sealed class SeededRandom(ulong seed, ulong stream = 0)
{
    private ulong _state = Mix(Mix(seed) + stream);

    public ulong Next() => Mix(_state += 0x9e3779b97f4a7c15);

    public int Below(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);

    public bool Percent(int chance) => Below(100) < chance;

    public bool Chance(double chance) => chance > 0 && (Next() >> 11) < chance * (1L << 53);

    public T Pick<T>(params ReadOnlySpan<T> options) => options[Below(options.Length)];

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }
}
