using System.IO.Compression;
using System.Text.RegularExpressions;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>One text of a trace: a file, or what a gzip file or a member of a zip archive unpacks to.</summary>
internal sealed record TraceFile(string Name, Func<Stream> Open)
{
    public const int MostFiles = 1024;

    private const int DeepestNesting = 3;

    /// <summary>Real traces shrink to a tenth or a fiftieth. Past the allowance, more than this ratio is taken for a bomb.</summary>
    private const int HighestRatio = 200,
        Allowance = 32 << 20;

    /// <summary>The texts that some paths hold. A folder or an archive stands for its files, with numbers in their names in order.</summary>
    /// <param name="paths">Files and folders.</param>
    /// <param name="opened">Gets the archives, which must stay open while their members are read.</param>
    public static List<TraceFile> Expand(IEnumerable<string> paths, List<IDisposable> opened)
    {
        List<TraceFile> files = [];
        foreach (
            var path in paths.SelectMany(path => Directory.Exists(path) ? Members(path, Directory.GetFiles(path), name => name) : [path])
        )
        {
            var budget = new Budget(path);
            files.AddRange(
                StartOf(path) is [(byte)'P', (byte)'K', 3 or 5, 4 or 6]
                    ? InArchive(path, budget, opened)
                    : [new(path, () => Unpack(path, TextInput.Open(path), budget, depth: 0))]
            );
            if (files.Count > MostFiles)
                throw new InputException($"{path}: a trace may have {MostFiles:N0} files, and this one has more. Join them.");
        }

        return files;
    }

    public static bool IsPacked(string path) =>
        StartOf(path)
            is [0x1f, 0x8b, ..]
                or [(byte)'P', (byte)'K', 3 or 5, ..]
                or [0xfd, ..]
                or [0x28, 0xb5, ..]
                or [(byte)'B', (byte)'Z', ..]
        || path.EndsWith(".tar", StringComparison.Ordinal);

    /// <summary>A pipe has no length, and looking would use it up.</summary>
    private static byte[] StartOf(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: >= 4 })
            return [];
        using var file = TextInput.Open(path);
        var start = new byte[4];
        return file.CanSeek && file.ReadAtLeast(start, 4, throwOnEndOfStream: false) == 4 ? start : [];
    }

    private static List<T> Members<T>(string container, IEnumerable<T> members, Func<T, string> pathOf)
    {
        static string InNumericOrder(string path) => Regex.Replace(path, "[0-9]+", number => number.Value.PadLeft(20, '0'));
        static bool IsTrace(string path) =>
            Path.GetFileName(path).ToUpperInvariant() is not ("" or ['.', ..] or "THUMBS.DB" or "DESKTOP.INI") and var name
            && !name.StartsWith("README", StringComparison.Ordinal)
            && !name.StartsWith("LICENSE", StringComparison.Ordinal);
        return
            members
                .Where(member => IsTrace(pathOf(member)))
                .OrderBy(member => InNumericOrder(pathOf(member)), StringComparer.Ordinal)
                .ThenBy(pathOf, StringComparer.Ordinal)
                .ToList()
                is [_, ..] found
            ? found
            : throw new InputException(
                $"{container}: there are no files here. Name a trace file, or a folder or archive with one per processor."
            );
    }

    private static List<TraceFile> InArchive(string path, Budget budget, List<IDisposable> opened)
    {
        try
        {
            var archive = ZipFile.OpenRead(path);
            opened.Add(archive);
            var length = new FileInfo(path).Length;
            return Members(path, archive.Entries, entry => entry.FullName)
                .ConvertAll(entry =>
                {
                    var name = $"{path}/{InputException.Quote(entry.FullName).Trim('\'')}";
                    var share = entry.Length == 0 ? 0 : Math.Min((double)entry.CompressedLength / entry.Length, 1);
                    return entry.IsEncrypted
                        ? throw new InputException($"{name}: this file is encrypted. Unpack the archive first.")
                        : new TraceFile(name, () =>
                            Unpack(
                                name,
                                new PeekedStream(entry.Open())
                                {
                                    Counted = bytes => budget.Packed = Math.Min(budget.Packed + (share * bytes), length),
                                },
                                budget,
                                depth: 1
                            )
                        );
                });
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path}: this zip archive is damaged: {error.Message} Fetch or make it again.");
        }
    }

    private static PeekedStream Unpack(string name, Stream source, Budget budget, int depth)
    {
        var stream = new PeekedStream(source) { Counted = depth == 0 ? bytes => budget.Packed += bytes : budget.Spend };
        var kind = stream.Start switch
        {
            [0x1f, 0x8b, ..] when depth < DeepestNesting => "gzip",
            [0x1f, 0x8b, ..] => $"packed more than {DeepestNesting} times",
            [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive inside another stream",
            [0xfd, (byte)'7', (byte)'z', ..] => "packed with xz",
            [0x28, 0xb5, 0x2f, 0xfd, ..] => "packed with zstd",
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, ..] => "packed with bzip2",
            { Length: > 262 } start when start.AsSpan(257).StartsWith("ustar"u8) => "a tar archive",
            _ => null,
        };
        if (kind is null)
            return stream;
        if (kind == "gzip")
            return Unpack(name, new GZipStream(stream, CompressionMode.Decompress), budget, depth + 1);
        stream.Dispose();
        throw new InputException($"{name}: this is {kind}, which HwGen does not read. Unpack it first.");
    }

    /// <summary>What has been read of one file on the disk, and what has come out of it.</summary>
    private sealed class Budget(string path)
    {
        private long _unpacked;

        public double Packed { get; set; }

        public void Spend(int bytes)
        {
            if ((_unpacked += bytes) > Allowance + (HighestRatio * Packed))
            {
                throw new InputException(
                    $"{path}: this unpacks to more than {HighestRatio} times its size, like a decompression bomb. If it is a real trace, unpack it first."
                );
            }
        }
    }
}
