namespace HwGen.Spec;

internal static class FileNames
{
    /// <summary>The first of the paths for copy 1, 2 and so on that is not in use, or that holds <paramref name="sameText"/> already.</summary>
    public static string FirstFree(Func<int, string> pathOf, string? sameText = null) =>
        Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(pathOf)
            .First(path => !Path.Exists(path) || (sameText is not null && File.Exists(path) && File.ReadAllText(path) == sameText));
}
