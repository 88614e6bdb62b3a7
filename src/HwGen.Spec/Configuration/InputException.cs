namespace HwGen.Spec;

/// <summary>Something that the user gave cannot be used. The message is one paragraph: where, the cause, and the fix.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message)
        : base(message) { }

    /// <summary>The user's text for a message: short, on one line, and without terminal controls.</summary>
    internal static string Quote(ReadOnlySpan<char> text) =>
        $"'{Printable(text[..Math.Min(text.Length, 60)].ToString())}{(text.Length > 60 ? "..." : "")}'";

    /// <summary>The same at any length. It also holds nothing that XML forbids.</summary>
    internal static string Printable(string text) =>
        string.Concat(
            text.EnumerateRunes().Select(rune => System.Text.Rune.IsControl(rune) || rune.Value is 0xfffe or 0xffff ? " " : $"{rune}")
        );
}
