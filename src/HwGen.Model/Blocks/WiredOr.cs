using System.Numerics;

namespace HwGen.Model;

/// <summary>Parallel contention in arithmetic.</summary>
internal static class WiredOr
{
    /// <summary>What a competitor drives after seeing the lines: its number, less the bits below the highest line that beats it.</summary>
    public static int Drive(int number, int lines) =>
        (lines & ~number) is > 0 and var beating ? number & -(1 << BitOperations.Log2((uint)beating)) : number;
}
