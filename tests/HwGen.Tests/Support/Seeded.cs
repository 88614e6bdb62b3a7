using CsCheck;

namespace HwGen.Tests;

/// <summary>Tries a property on the same cases in every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    public static void ForSeeded<T>(this Gen<T> generator, Action<T> check, int cases)
    {
        for (var number = 0u; number < cases; number++)
            generator.Sample(check, seed: $"{new PCG(1, number)}", iter: 1, threads: 1);
    }

    public static void ForSeeded<T1, T2>(this Gen<(T1, T2)> generator, Action<T1, T2> check, int cases) =>
        generator.ForSeeded(given => check(given.Item1, given.Item2), cases);

    public static void ForSeeded<T1, T2, T3>(this Gen<(T1, T2, T3)> generator, Action<T1, T2, T3> check, int cases) =>
        generator.ForSeeded(given => check(given.Item1, given.Item2, given.Item3), cases);

    public static void ForSeeded<T1, T2, T3, T4, T5>(
        this Gen<(T1, T2, T3, T4, T5)> generator,
        Action<T1, T2, T3, T4, T5> check,
        int cases
    ) => generator.ForSeeded(given => check(given.Item1, given.Item2, given.Item3, given.Item4, given.Item5), cases);
}
