namespace HwGen.Spec;

/// <summary>Something that the user gave cannot be used. The message is one paragraph: where, the cause, and the fix.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message)
        : base(message) { }

    /// <summary>The user's text for a message: short, on one line, and without terminal controls.</summary>
    internal static string Quote(ReadOnlySpan<char> text) =>
        $"'{string.Concat(text[..Math.Min(text.Length, 60)].ToArray().Select(character => char.IsControl(character) ? ' ' : character))}{(text.Length > 60 ? "..." : "")}'";
}
