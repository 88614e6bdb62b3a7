using System.Text;
using System.Text.RegularExpressions;

namespace HwGen.Hdl;

/// <summary>Comments, strings and line lengths.</summary>
internal static partial class Layout
{
    private const int Columns = 120;

    /// <summary>Any text as comment lines that no tool takes for code or for a directive.</summary>
    public static IEnumerable<string> Comment(string? text) =>
        string.IsNullOrEmpty(text)
            ? []
            : text.Split('\n')
                .Select(line =>
                    Directive().Replace(Printable(line).Replace("translate_", "translate ", StringComparison.OrdinalIgnoreCase), "| ")
                )
                .Select(line => $"// {line}".TrimEnd(' ', '\\'));

    public static string Printable(string text) => Unprintable().Replace(text, " ");

    /// <summary>Any text as a string literal.</summary>
    public static string Quote(string text) =>
        $"\"{Printable(text).Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    /// <summary>Breaks long lines of code at spaces; tools limit the length of a line.</summary>
    public static string Wrap(string verilog)
    {
        var wrapped = new StringBuilder(verilog.Length);
        foreach (var line in verilog.AsSpan().TrimEnd().EnumerateLines())
        {
            var rest = line.TrimStart();
            var first = line.Length - rest.Length;
            var indent = first;
            var canBreak = !rest.StartsWith("//") && !rest.Contains('"');
            while (canBreak && indent + rest.Length > Columns && BreakAt(rest, Math.Max(Columns - indent, 40)) is > 0 and var at)
            {
                wrapped.Append(' ', indent).Append(rest[..at]).Append('\n');
                rest = rest[(at + 1)..];
                indent = first + 4;
            }

            wrapped.Append(' ', rest.IsEmpty ? 0 : indent).Append(rest).Append('\n');
        }

        return wrapped.ToString();
    }

    private static int BreakAt(ReadOnlySpan<char> text, int room) =>
        text.Length <= room ? -1
        : text[..room].LastIndexOf(' ') is > 0 and var before ? before
        : text.IndexOf(' ');

    [GeneratedRegex(@"[^\x20-\x7e]")]
    private static partial Regex Unprintable();

    [GeneratedRegex(@"^\s*(?=verilator|synopsys|synthesis|pragma|cadence|ambit)", RegexOptions.IgnoreCase)]
    private static partial Regex Directive();
}
