using System.Text;
using System.Text.RegularExpressions;

namespace HwGen.Hdl;

/// <summary>Comments and line lengths.</summary>
internal static partial class Layout
{
    private const int Columns = 120;

    /// <summary>Any text as comment lines that no tool takes for code or for a directive.</summary>
    public static IEnumerable<string> Comment(string? text) => string.IsNullOrEmpty(text)
        ? []
        : text.Split('\n').Select(line => Directive().Replace(Unprintable().Replace(line, " "), "$1-$2")).Select(line => $"// {line}".TrimEnd(' ', '\\'));

    /// <summary>Breaks long lines of code at spaces; tools limit the length of a line.</summary>
    public static string Wrap(string verilog)
    {
        var wrapped = new StringBuilder(verilog.Length);
        foreach (var line in verilog.AsSpan().TrimEnd().EnumerateLines())
        {
            var rest = line.TrimStart();
            var first = line.Length - rest.Length;
            var indent = first;
            while (indent + rest.Length > Columns && !rest.StartsWith("//") && BreakAt(rest, Math.Max(Columns - indent, 40)) is > 0 and var at)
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
        text.Length <= room ? -1 : text[..room].LastIndexOf(' ') is > 0 and var before ? before : text.IndexOf(' ');

    [GeneratedRegex(@"[^\x20-\x7e]")]
    private static partial Regex Unprintable();

    [GeneratedRegex(@"^\s*(?=verilator|synopsys|synthesis|pragma|cadence|ambit)(\w)(\w)", RegexOptions.IgnoreCase)]
    private static partial Regex Directive();
}
