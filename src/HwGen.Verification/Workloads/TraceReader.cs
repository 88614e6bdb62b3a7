using System.Globalization;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>One line of a trace. The processor is null in a file that belongs to one processor.</summary>
internal readonly record struct TraceRecord(int? Processor, bool IsWrite, ulong Address);

/// <summary>Reads traces as <c>&lt;processor&gt; r|w &lt;hex&gt;</c>, or as <c>r|w &lt;hex&gt;</c> with a file per processor.</summary>
internal static class TraceReader
{
    private const string Forms = "Write '<processor> r|w <hex address>', or 'r|w <hex address>' in one file per processor.";
    private static readonly char[] Separators = [' ', '\t', ',', ';', '\u00a0'];

    /// <summary>The accesses in file order: shared files one after another, and processors' own files taking turns line by line.</summary>
    public static IEnumerable<TraceRecord> Read(IReadOnlyList<string> paths, int processors)
    {
        var readers = paths.Select(path => ReadFile(path, processors).GetEnumerator()).ToList();
        try
        {
            var open = readers.Index().Where(file => file.Item.MoveNext()).ToList();
            if (open.Count == 0)
                throw new InputException($"{paths[0]}: the trace has no accesses. {Forms}");
            var isShared = open[0].Item.Current.Processor is not null;
            if (open.Find(file => file.Item.Current.Processor is null == isShared) is (var other, not null))
            {
                throw new InputException(
                    $"{paths[other]}: only one of this file and {paths[open[0].Index]} has processor numbers. Give files of one form."
                );
            }

            if (!isShared && paths.Count > processors)
            {
                throw new InputException(
                    $"{paths[processors]}: there are {paths.Count} trace files, one per processor, but the system has {processors}. Add --set system.nodes={paths.Count}."
                );
            }

            for (var turn = 0; open.Count > 0; turn = turn < open.Count ? turn : 0)
            {
                var (file, reader) = open[turn];
                yield return reader.Current with
                {
                    Processor = reader.Current.Processor ?? file,
                };
                if (!reader.MoveNext())
                    open.RemoveAt(turn);
                else if (!isShared)
                    turn++;
            }
        }
        finally
        {
            readers.ForEach(reader => reader.Dispose());
        }
    }

    /// <summary>The files that the paths name. A folder stands for its files, with numbers in their names in order.</summary>
    public static List<string> Expand(IEnumerable<string> paths) =>
        [.. paths.SelectMany(path => Directory.Exists(path) ? FilesIn(path) : [path])];

    private static List<string> FilesIn(string folder)
    {
        var files = Directory
            .GetFiles(folder)
            .Where(file => !Path.GetFileName(file).StartsWith('.'))
            .OrderBy(file => file.Length)
            .ThenBy(file => file, StringComparer.Ordinal)
            .ToList();
        return files.Count > 0
            ? files
            : throw new InputException($"{folder}: this folder has no files. Name a trace file, or a folder with one per processor.");
    }

    private static IEnumerable<TraceRecord> ReadFile(string path, int processors)
    {
        bool? hasProcessors = null;
        foreach (var (number, line) in TextInput.Lines(path))
        {
            var words = line.Split('#')[0].Split(Separators, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0)
                continue;
            var problem = Parse(words, out var record)
                ?? record.Processor switch
                {
                    var processor when (hasProcessors ??= processor is not null) == processor is null =>
                        $"only some lines of this file have a processor number. {Forms}",
                    { } processor when processor >= processors =>
                        $"there is no processor {processor} in a system of {processors}. Number processors from 0, or add --set system.nodes={processor + 1L}.",
                    _ => null,
                };
            yield return problem is null
                ? record
                : throw new InputException($"{path}:{number}: in {InputException.Quote(line.Trim())}, {problem}");
        }
    }

    /// <summary>Returns what is wrong, if anything is.</summary>
    private static string? Parse(ReadOnlySpan<string> words, out TraceRecord record)
    {
        record = default;
        int? processor = int.TryParse(words[0], NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;
        words = processor is null ? words : words[1..];
        if (words.Length < 2)
            return $"something is missing. {Forms}";
        var op = words[0].ToUpperInvariant();
        if (op is not ("R" or "W" or "READ" or "WRITE"))
            return $"{InputException.Quote(words[0])} is not r or w. {Forms}";

        // C's "0x%8x" pads a short address with spaces after the prefix.
        words = words is [_, "0x" or "0X", _, ..] ? words[2..] : words[1..];
        if (words.Length > 1)
            return $"{InputException.Quote(words[1])} follows the address. {Forms}";
        var digits = words[0].AsSpan(words[0].StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? 2 : 0);
        if (!ulong.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var address))
            return $"{InputException.Quote(words[0])} is not a hexadecimal address of up to 64 bits. Write it as in 1f40 or 0x1f40.";
        record = new(processor, op[0] == 'W', address);
        return null;
    }
}
