using System.Buffers;
using System.Globalization;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Reads the lines of one file, in one format. A method that returns a string returns what is wrong, if anything is.</summary>
internal abstract class TraceSyntax
{
    public const string Forms =
        "Write '<processor> r|w <hex address>', or 'r|w <hex address>' in one file per processor; docs/traces.md has the other formats.";

    /// <summary>The largest that any processor moves at once is a few KiB of saved state.</summary>
    private const int LargestAccess = 1 << 16;

    private static readonly SearchValues<char> Separators = SearchValues.Create(" \t,;|\u00a0\"'");

    public static string[] Words(string line)
    {
        var rest = line.AsSpan(0, line.IndexOf('#') is >= 0 and var comment ? comment : line.Length);
        rest = rest.IndexOf("//") is >= 0 and var slashes ? rest[..slashes] : rest;
        List<string> words = new(4);
        for (int start = 0, i = 0; i <= rest.Length; i++)
        {
            if (i < rest.Length && !Separators.Contains(rest[i]))
                continue;
            if (i > start)
                words.Add(new(rest[start..i]));
            start = i + 1;
        }

        return [.. words];
    }

    public static bool IsBlank(string line) =>
        line.AsSpan().IndexOfAnyExcept(Separators) is var first
        && (first < 0 ? [] : line.AsSpan(first)) is [] or ['#', ..] or ['/', '/', ..] or ['%', ..];

    /// <summary>What Valgrind says beside its trace.</summary>
    public static bool IsValgrinds(string line) => line is ['=', '=', ..] or ['-', '-', ..] or ['*', '*', ..] or ['S', 'B', ' ', ..];

    public static TraceSyntax Of(TraceFormat format) =>
        format switch
        {
            TraceFormat.Plain => new PlainSyntax(),
            TraceFormat.Lackey => new LackeySyntax(),
            _ => new LabelSyntax(format == TraceFormat.Din),
        };

    public static TraceOp? OpOf(string word) =>
        (
            word switch
            {
                "r" => "R",
                "w" => "W",
                _ => word.ToUpperInvariant(),
            }
        ) switch
        {
            "R" or "READ" or "RD" or "L" or "LD" or "LOAD" => TraceOp.Read,
            "W" or "WRITE" or "WR" or "S" or "ST" or "STORE" => TraceOp.Write,
            "I" or "IFETCH" or "FETCH" => TraceOp.Other,
            _ => null,
        };

    public static string? ParseAddress(string word, out ulong address) =>
        ulong.TryParse(
            word.AsSpan(word.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? 2 : 0),
            NumberStyles.AllowHexSpecifier,
            CultureInfo.InvariantCulture,
            out address
        )
            ? null
        : word.Contains("E+", StringComparison.OrdinalIgnoreCase)
            ? $"a spreadsheet has turned an address into {InputException.Quote(word)}, and lost its digits. Format the column as text, and export it again."
        : $"{InputException.Quote(word)} is not a hexadecimal address of up to 64 bits. Write it as in 1f40 or 0x1f40.";

    public abstract string? Parse(string line, out TraceRecord record);

    protected static bool IsProcessor(string word, out int number) =>
        int.TryParse(word.AsSpan(word is ['p' or 'P', _, ..] ? 1 : 0), NumberStyles.None, CultureInfo.InvariantCulture, out number);

    protected static string? ParseSize(string word, bool isHex, out int size)
    {
        var hasPrefix = word.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        return
            int.TryParse(
                word.AsSpan(hasPrefix ? 2 : 0),
                isHex || hasPrefix ? NumberStyles.AllowHexSpecifier : NumberStyles.None,
                CultureInfo.InvariantCulture,
                out size
            ) && size is > 0 and <= LargestAccess
            ? null
            : $"{InputException.Quote(word)} is no size. Give 1 to {LargestAccess:N0} bytes.";
    }

    /// <summary>C's "0x%8x" pads a short address with spaces after the prefix.</summary>
    private static ReadOnlySpan<string> FromAddress(ReadOnlySpan<string> words) => words is ["0x" or "0X", _, ..] ? words[1..] : words;

    /// <summary>In a processor's own file a hexadecimal size may follow, as in Dinero's extended din.</summary>
    private sealed class PlainSyntax : TraceSyntax
    {
        public override string? Parse(string line, out TraceRecord record)
        {
            record = default;
            ReadOnlySpan<string> words = Words(line);
            int? processor = IsProcessor(words[0], out var number) ? number : null;
            words = processor is null ? words : words[1..];
            if (words.Length < 2)
                return $"something is missing. {Forms}";
            if (OpOf(words[0]) is not { } op)
                return $"{InputException.Quote(words[0])} is not r or w. {Forms}";
            words = FromAddress(words[1..]);
            if (words.Length > (processor is null ? 2 : 1))
                return $"{InputException.Quote(words[processor is null ? 2 : 1])} follows the address. {Forms}";
            var size = 0;
            var problem = ParseAddress(words[0], out var address) ?? (words.Length > 1 ? ParseSize(words[1], isHex: true, out size) : null);
            record = new(processor, op, address, size);
            return problem;
        }
    }

    /// <summary>A number says what each line is. In din, anything may follow the address.</summary>
    private sealed class LabelSyntax(bool isDin) : TraceSyntax
    {
        public override string? Parse(string line, out TraceRecord record)
        {
            record = default;
            var words = Words(line);
            TraceOp? op = words[0] switch
            {
                "0" => TraceOp.Read,
                "1" => TraceOp.Write,
                "2" => isDin ? TraceOp.Other : TraceOp.Idle,
                "3" or "4" or "5" when isDin => TraceOp.Other,
                _ => null,
            };
            var rest = FromAddress(words.AsSpan(1));
            if (op is null || rest.IsEmpty || (rest.Length > 1 && (!isDin || OpOf(rest[0]) is not null)))
                return $"this is not a line like those before it. Write '0|1|2 <hex>' for a load, a store and {(isDin ? "an instruction fetch" : "idle cycles")}.";
            var problem = ParseAddress(rest[0], out var address);
            record = new(null, op.Value, address);
            return problem
                ?? (
                    op == TraceOp.Idle && address > int.MaxValue
                        ? "that is too many idle cycles. If this is a din file, add --trace-format din."
                        : null
                );
        }
    }

    private sealed class LackeySyntax : TraceSyntax
    {
        public override string? Parse(string line, out TraceRecord record)
        {
            record = new(null, TraceOp.Other, 0);
            if (IsValgrinds(line))
                return null;
            if (Words(line) is not [var kind, var place, var bytes] || (kind is "M" or "m" ? TraceOp.Modify : OpOf(kind)) is not { } op)
                return "this is no line of lackey's. Give Valgrind --log-file, so that the program's own output stays out of the trace.";
            var size = 0;
            var problem = ParseAddress(place, out var address) ?? (op == TraceOp.Other ? null : ParseSize(bytes, isHex: false, out size));
            record = new(null, op, address, size);
            return problem;
        }
    }
}
