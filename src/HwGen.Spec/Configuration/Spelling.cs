namespace HwGen.Spec;

/// <summary>Advice for a word that is not one of those allowed.</summary>
internal static class Spelling
{
    public static string Advise(string word, IEnumerable<string> allowed) =>
        Nearest(word, allowed) is { } nearest ? $"Did you mean '{nearest}'?" : $"Use one of: {string.Join(", ", allowed)}.";

    public static string? Nearest(string word, IEnumerable<string> allowed) =>
        allowed
            .Select(candidate => (candidate, Distance: Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(match => match.Distance <= (word.Length > 3 ? 2 : 1))
            .OrderBy(match => match.Distance)
            .FirstOrDefault()
            .candidate;

    private static int Distance(string from, string to)
    {
        var costs = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var character in from)
        {
            var diagonal = costs[0]++;
            for (var i = 1; i <= to.Length; i++)
            {
                (diagonal, costs[i]) = (
                    costs[i],
                    Math.Min(Math.Min(costs[i], costs[i - 1]) + 1, diagonal + (character == to[i - 1] ? 0 : 1))
                );
            }
        }

        return costs[^1];
    }
}
