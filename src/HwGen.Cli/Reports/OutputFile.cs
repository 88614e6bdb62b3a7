using System.CommandLine;
using HwGen.Spec;

namespace HwGen.Cli;

/// <summary>A file that an option names. It is written aside and moved into place whole, and replaces only an earlier one of its kind.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _path;
    private readonly string _draft;

    private OutputFile(string path)
    {
        (_path, _draft) = (path, $"{path}.{Guid.NewGuid():N}.part");
        Writer = new StreamWriter(_draft) { NewLine = "\n" };
    }

    public TextWriter Writer { get; }

    /// <summary>Null if the option was not given. A file of this kind has <paramref name="mark"/> near its start.</summary>
    public static OutputFile? For(Invocation invocation, Option<string> option, string mark)
    {
        if (invocation.Get(option) is not { } path)
            return null;
        if (path.Length == 0 || Directory.Exists(path) || path.StartsWith("/dev/", StringComparison.Ordinal))
            throw new InputException($"{option.Name}: {InputException.Quote(path)} is not a file. Give a file name.");
        if (
            File.Exists(path)
            && File.ReadLines(path).Take(2).ToList() is [_, ..] start
            && !start.Exists(line => line.StartsWith(mark, StringComparison.Ordinal))
        )
        {
            throw new InputException($"{option.Name}: {path} exists and holds something else. Remove it, or choose another name.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return new(path);
    }

    public static void RequireDistinct(Invocation invocation, params IEnumerable<Option<string>> options)
    {
        if (
            options
                .Where(option => invocation.Get(option) is { Length: > 0 })
                .GroupBy(option => Path.GetFullPath(invocation.Get(option)!))
                .FirstOrDefault(same => same.Count() > 1) is
            { } clash
        )
        {
            throw new InputException($"{string.Join(" and ", clash.Select(option => option.Name))} name the same file. Give each its own.");
        }
    }

    public void Write(string text)
    {
        Writer.Write(text);
        Commit();
    }

    public void Commit()
    {
        Writer.Dispose();
        File.Move(_draft, _path, overwrite: true);
    }

    public void Dispose()
    {
        Writer.Dispose();
        File.Delete(_draft);
    }
}
