namespace HwGen.Cli;

/// <summary>Writes a use of this program so that it can be pasted into a POSIX shell.</summary>
internal static class ShellCommand
{
    /// <summary>The launcher in a checkout passes on the name by which it was called.</summary>
    public static string Of(IEnumerable<string> arguments) =>
        string.Join(' ', arguments.Prepend(Environment.GetEnvironmentVariable("HWGEN_COMMAND") ?? "hwgen").Select(Quote));

    private static string Quote(string word) => word.Length > 0 && word.All(character => char.IsAsciiLetterOrDigit(character) || "_-./=:,+@".Contains(character))
        ? word
        : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
