using System.Text.RegularExpressions;
using HwGen.Spec;

namespace HwGen.Cli;

/// <summary>A combination of values, numbered from 1 in the whole grid.</summary>
internal sealed record SweepPoint(int Number, OrderedDictionary<string, string> Settings)
{
    public override string ToString() => string.Join(' ', Settings.Select(setting => $"{setting.Key}={setting.Value}"));
}

/// <summary>The product of the <c>--vary</c> options. The last key changes fastest.</summary>
internal sealed partial record SweepGrid(List<string> Keys, List<SweepPoint> Points)
{
    public const string Pattern = "pattern",
        Seed = "seed";

    private const int MostPoints = 100_000;

    public static SweepGrid Parse(IReadOnlyList<string> options)
    {
        if (options.Count == 0)
            throw new InputException("there is nothing to vary. Add an option such as --vary cache.ways=1,2,4.");
        OrderedDictionary<string, List<string>> axes = [];
        foreach (var option in options)
        {
            if (
                option.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var list]
                || Values().Matches(list).Select(value => value.Value.Trim()).Where(value => value.Length > 0).Distinct().ToList()
                    is not [_, ..] values
            )
            {
                throw new InputException(
                    $"--vary {InputException.Quote(option)}: a key and its values are needed. Write it as --vary cache.ways=1,2,4."
                );
            }

            if (!axes.TryAdd(key.ToLowerInvariant(), values))
                throw new InputException($"--vary: {InputException.Quote(key)} is given twice. List all of its values in one option.");
        }

        if (axes.Values.Aggregate(1.0, (count, values) => count * values.Count) is > MostPoints and var points)
            throw new InputException($"--vary: these make {points:N0} points, and a sweep may have {MostPoints:N0}. Give fewer values.");
        IEnumerable<KeyValuePair<string, string>[]> one =
        [
            [],
        ];
        var product = axes.Aggregate(one, (partial, axis) =>
            partial.SelectMany(_ => axis.Value, KeyValuePair<string, string>[] (settings, value) => [.. settings, new(axis.Key, value)])
        );
        return new([.. axes.Keys], [.. product.Select((settings, i) => new SweepPoint(i + 1, new(settings)))]);
    }

    /// <summary>A comma in a list such as [3,5] separates no values.</summary>
    [GeneratedRegex(@"(?:\[[^\]]*\]|[^,])+")]
    private static partial Regex Values();
}
