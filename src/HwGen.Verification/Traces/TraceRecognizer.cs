using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Tells a file's format from its first lines.</summary>
internal static class TraceRecognizer
{
    public const int LinesLookedAt = 4096;

    private const int MostTitleLines = 5;

    /// <summary>Idle stretches are shorter than the one, and code lies above the other.</summary>
    private const ulong LongestUsualIdle = 0x10000,
        LowestUsualCode = 0x100000;

    /// <summary>Returns the syntax, and how many of the lines, none of which is blank, are titles or a header.</summary>
    public static (TraceSyntax Syntax, int Skipped) Recognize(string name, List<(int Number, string Text)> lines, TraceFormat? given)
    {
        var titles = 0;
        for (; titles < Math.Min(lines.Count, MostTitleLines) && !LooksLikeData(lines[titles].Text); titles++)
        {
            if (given is null or TraceFormat.Csv && CsvSyntax.FromHeader(lines[titles].Text, $"{name}:{lines[titles].Number}") is { } csv)
                return (csv, titles + 1);
        }

        if (given == TraceFormat.Csv)
            throw new InputException($"{name}: no header names a column 'address'. Add one such as: processor,op,address");

        // If nothing follows the titles, they were meant as data, and the first gets its error.
        titles = titles == lines.Count ? 0 : titles;
        var data = lines[titles..];
        var words = data.ConvertAll(line => TraceSyntax.Words(line.Text));
        var isLackey =
            data.Exists(line => TraceSyntax.IsValgrinds(line.Text))
            || (
                words.Exists(line => line is ["L" or "S" or "M" or "l" or "s" or "m", _, _])
                && !words.Exists(line => line is ["r" or "R" or "w" or "W", ..])
            )
            || (data is [var first, ..] && first.Text is ['I', ' ', ..] && first.Text.Contains(',', StringComparison.Ordinal));
        var hasLabels =
            words is [[[>= '0' and <= '5'], var second, ..], ..]
            && TraceSyntax.ParseAddress(second is "0x" or "0X" ? "0" : second, out _) is null;
        return (
            TraceSyntax.Of(
                given
                    ?? (
                        isLackey ? TraceFormat.Lackey
                        : hasLabels ? DinOrIdle(name, data, words)
                        : TraceFormat.Plain
                    )
            ),
            titles
        );
    }

    private static bool LooksLikeData(string line) =>
        TraceSyntax.IsValgrinds(line)
        || TraceSyntax.Words(line) is var words
            && (
                words is [var first, ..]
                    && (
                        first.TrimStart('p', 'P', '-') is [>= '0' and <= '9', ..] and var rest && rest.All(char.IsAsciiDigit)
                        || (first.Length == 1 && words.Length <= 3 && words[^1].Any(char.IsAsciiDigit))
                    )
                || (
                    words is [{ Length: <= 5 }, { Length: >= 4 } place]
                    && place.Any(char.IsAsciiDigit)
                    && TraceSyntax.ParseAddress(place, out _) is null
                )
                || (
                    words is [var op, var address, ..]
                    && (op is "M" or "m" || TraceSyntax.OpOf(op) is not null)
                    && (address is "0x" or "0X" || TraceSyntax.ParseAddress(address, out _) is null)
                )
            );

    /// <summary>The two differ only in what label 2 means.</summary>
    private static TraceFormat DinOrIdle(string name, List<(int Number, string Text)> lines, List<string[]> words)
    {
        if (name.Contains(".din", StringComparison.OrdinalIgnoreCase))
            return TraceFormat.Din;
        if (
            words.TrueForAll(line =>
                line is [_, "0" or "1", _, ..]
                || (line is [_, _, var third, ..] && TraceSyntax.OpOf(third) is TraceOp.Read or TraceOp.Write)
            )
        )
        {
            throw new InputException(
                $"{name}:{lines[0].Number}: the first column could be a processor, or Dinero's label. Add a header such as 'processor,op,address', or --trace-format din."
            );
        }

        if (words.Exists(line => line is ["3" or "4" or "5", _, ..] or [_, not ("0x" or "0X"), _, ..]))
            return TraceFormat.Din;
        var values = words
            .Where(line => line is ["2", _, ..])
            .Select(line => TraceSyntax.ParseAddress(line[^1], out var value) is null ? value : 0)
            .ToList();
        var steps = values.Zip(values.Skip(1)).Count(pair => pair.Second - pair.First is > 0 and <= 16);
        var median = values.Order().ElementAtOrDefault(values.Count / 2);
        return (values.Count >= 8 && steps >= 0.7 * values.Count) || (values.Count > 0 && values.Min() >= LowestUsualCode) ? TraceFormat.Din
            : median < LongestUsualIdle ? TraceFormat.Idle
            : throw new InputException(
                $"{name}:{lines[words.FindIndex(line => line[0] == "2")].Number}: lines that start with 2 could be idle cycles, or Dinero's instruction fetches. Add --trace-format idle or --trace-format din."
            );
    }
}
