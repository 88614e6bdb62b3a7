using System.Text;

namespace HwGen.Spec;

/// <summary>The one place where users' text files are opened and decoded.</summary>
internal static class TextInput
{
    /// <summary>No format has longer lines; this keeps a binary file from filling memory.</summary>
    private const int LongestLine = 1 << 16;

    /// <summary>Streams the lines of a UTF-8 file, or of UTF-16 or UTF-32 with a byte-order mark, numbered from 1.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(string path)
    {
        using var reader = Open(path);
        var line = new StringBuilder();
        var number = 1;
        for (var next = reader.Read(); next >= 0; next = reader.Read())
        {
            if (next is '\n' or '\r')
            {
                if (next == '\r' && reader.Peek() == '\n')
                    reader.Read();
                yield return (number++, line.ToString());
                line.Clear();
            }
            else if (next == 0 || line.Length == LongestLine)
            {
                throw new InputException(
                    $"{path}:{number}: this is not plain text. Unpack the file if it is compressed, or save it as UTF-8."
                );
            }
            else if (next is not ('\x1a' or '\ufeff'))
            {
                // Dropped: the end-of-file mark of DOS tools, and the byte-order marks of files that were joined.
                line.Append((char)next);
            }
        }

        if (line.Length > 0)
            yield return (number, line.ToString());
    }

    public static string ReadAll(string path) => string.Concat(Lines(path).Select(line => line.Text + "\n"));

    private static StreamReader Open(string path)
    {
        try
        {
            return new(path, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "this is a folder. Name a file in it."
                : File.Exists(path) ? "the file cannot be read. Check its permissions."
                : "there is no such file. Check the path.";
            throw new InputException($"{path}: {cause}");
        }
    }
}
