using System.Text.RegularExpressions;
using HwGen.Spec;

namespace HwGen.Cli;

/// <summary>A combination of values, numbered from 1 in the whole grid.</summary>
internal sealed record SweepPoint(int Number, OrderedDictionary<string, string> Settings)
{
    /// <summary>What its case sets.</summary>
    public IReadOnlyList<string> OfCase { get; init; } = [];

    public override string ToString() => string.Join(' ', Settings.Select(setting => $"{setting.Key}={setting.Value}"));
}

/// <summary>The product of the <c>--vary</c> options and the cases. The last key changes fastest.</summary>
internal sealed partial record SweepGrid(List<string> Keys, List<SweepPoint> Points)
{
    public const string Pattern = "pattern",
        Seed = "seed",
        Case = "case";

    private const int MostPoints = 100_000;

    public static SweepGrid Parse(IReadOnlyList<string> options, IReadOnlyList<string> cases)
    {
        if (options.Count + cases.Count == 0)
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

        var named = Named(cases, axes.Keys);
        if (named.Count > 0)
            axes[Case] = [.. named.Keys];
        if (axes.Values.Aggregate(1.0, (count, values) => count * values.Count) is > MostPoints and var points)
            throw new InputException($"--vary: these make {points:N0} points, and a sweep may have {MostPoints:N0}. Give fewer values.");
        IEnumerable<KeyValuePair<string, string>[]> one =
        [
            [],
        ];
        var product = axes.Aggregate(one, (partial, axis) =>
            partial.SelectMany(_ => axis.Value, KeyValuePair<string, string>[] (settings, value) => [.. settings, new(axis.Key, value)])
        );
        return new(
            [.. axes.Keys],
            [
                .. product.Select(
                    (settings, i) => new SweepPoint(i + 1, new(settings)) { OfCase = named.Count > 0 ? named[settings[^1].Value] : [] }
                ),
            ]
        );
    }

    private static OrderedDictionary<string, string[]> Named(IReadOnlyList<string> cases, IReadOnlyCollection<string> varied)
    {
        if (varied.Contains(Case))
            throw new InputException("--vary case: a case has settings of its own. Write each as --case 'NAME: KEY=VALUE KEY=VALUE'.");
        OrderedDictionary<string, string[]> named = [];
        foreach (var option in cases)
        {
            if (option.Split(':', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var list])
            {
                throw new InputException(
                    $"--case {InputException.Quote(option)}: a name is needed. Write it as --case 'large: cache.size=8KiB cache.ways=4'."
                );
            }

            string[] settings = [.. Settings().Matches(list).Select(setting => setting.Value)];
            if (varied.Intersect(settings.Select(setting => setting.Split('=')[0].ToLowerInvariant())).FirstOrDefault() is { } both)
            {
                throw new InputException(
                    $"--case {InputException.Quote(name)} sets {both}, which is also varied. Leave out one of the two."
                );
            }

            if (!named.TryAdd(name, settings))
                throw new InputException($"--case: {InputException.Quote(name)} is given twice. Give each case its own name.");
        }

        return named;
    }

    [GeneratedRegex(@"(?:\[[^\]]*\]|\S)+")]
    private static partial Regex Settings();

    /// <summary>A comma in a list such as [3,5] separates no values.</summary>
    [GeneratedRegex(@"(?:\[[^\]]*\]|[^,])+")]
    private static partial Regex Values();
}
