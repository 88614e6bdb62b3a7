using System.Collections.Concurrent;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>A planted fault. <paramref name="TryAsync"/> returns which check caught it, or null.</summary>
internal sealed record Mutant(string Name, Func<Task<string?>> TryAsync);

internal static class Campaign
{
    /// <summary>Tries a sample. With HWGEN_MUTANTS it tries all, or those whose names contain its text. Each survivor must be explained.</summary>
    public static async Task RunAsync(
        IReadOnlyList<Mutant> mutants,
        int sampleStep,
        IReadOnlyDictionary<string, string> explained,
        ITestOutputHelper log
    )
    {
        var wanted = Environment.GetEnvironmentVariable("HWGEN_MUTANTS");
        var chosen = mutants
            .Where(
                (mutant, i) =>
                    wanted is null ? i % sampleStep == 0 : wanted == "all" || mutant.Name.Contains(wanted, StringComparison.Ordinal)
            )
            .ToList();
        ConcurrentDictionary<Mutant, string?> catchers = [];
        await Parallel.ForEachAsync(chosen, async (mutant, _) => catchers[mutant] = await mutant.TryAsync());

        foreach (var (catcher, count) in catchers.Values.CountBy(catcher => catcher ?? "nothing").OrderByDescending(entry => entry.Value))
            log.WriteLine($"{count} of {chosen.Count} caught by {catcher}");
        var survivors = chosen.Where(mutant => catchers[mutant] is null).Select(mutant => mutant.Name).ToList();
        survivors.ForEach(name => log.WriteLine($"survived: {name}: {explained.GetValueOrDefault(name, "UNEXPLAINED")}"));
        Assert.Empty(survivors.Except(explained.Keys));
        Assert.InRange(survivors.Count, 0, mutants.Count / 20);
    }
}
