using System.Text.RegularExpressions;

namespace HwGen.Spec;

/// <summary>
/// Turns what people write into TOML, line for line: a title, comments after a semicolon, typographic quotes, and values such as
/// <c>8 KB</c> or <c>TRUE</c> without quotes. Valid TOML keeps its meaning.
/// </summary>
internal static partial class LenientToml
{
    /// <summary>The parser recurses, and no key needs more than 2.</summary>
    private const int DeepestNesting = 32;

    public static string Tidy(string path, string text)
    {
        var lines = text.Split('\n');
        var (depth, hasBegun, isInText) = (0, false, false);
        for (var i = 0; i < lines.Length; i++)
        {
            var line = lines[i];
            var togglesText = LongQuote().Count(line) % 2 == 1;
            if (!isInText && !togglesText)
            {
                line = Tokens()
                    .Replace(CurlyQuotes().Replace(line, "$1\"$2\"").Replace('\u00a0', ' '), token =>
                        token.Value[0] is '#' or ';' ? "" : token.Value
                    )
                    .Trim();
                var isTitle =
                    !hasBegun && line.Length > 0 && line[0] != '[' && !line.Contains('=', StringComparison.Ordinal) && !Key().IsMatch(line);
                hasBegun |= line.Length > 0;
                line =
                    isTitle ? ""
                    : depth == 0 ? BareValue().Replace(line, "$1'$2'")
                    : line;
            }

            isInText ^= togglesText;
            lines[i] = line;

            // Quotes are counted too, so that no trick with them can hide a bracket from this check.
            if (
                line.Count(character => character is '[' or '{' or '.') + depth > 8 * DeepestNesting
                || (depth += Nesting(Tokens().Replace(line, ""))) > DeepestNesting
            )
            {
                throw new InputException(
                    $"{path}:{i + 1}: lists and tables are nested too deeply here; the limit is {DeepestNesting}. Check the brackets."
                );
            }
        }

        return string.Join('\n', lines);
    }

    private static int Nesting(string line) =>
        line.Count(character => character is '[' or '{') - line.Count(character => character is ']' or '}');

    /// <summary>A string, or a comment.</summary>
    [GeneratedRegex(
        """
            "(?:[^"\\]|\\.)*"|'[^']*'|[#;].*
            """
    )]
    private static partial Regex Tokens();

    [GeneratedRegex("\"\"\"|'''")]
    private static partial Regex LongQuote();

    [GeneratedRegex(@"^([^=#""']*=\s*)[“”‘’]([^“”‘’""]*)[“”‘’]")]
    private static partial Regex CurlyQuotes();

    /// <summary>The only key before any section is the name, and a title that starts with it is a setting gone wrong.</summary>
    [GeneratedRegex(@"^(name\b|\w+\.\w+\s*:)", RegexOptions.IgnoreCase)]
    private static partial Regex Key();

    /// <summary>A value that is not a string, a list, a table or an integer.</summary>
    [GeneratedRegex(
        @"^([^=]+=\s*)(?!(?:[+-]?(?:0|[1-9](?:_?[0-9])*)|0x[0-9A-Fa-f](?:_?[0-9A-Fa-f])*|0b[01_]+|0o[0-7_]+)$)([^\s""'\[{=][^""'=]*)$"
    )]
    private static partial Regex BareValue();
}
