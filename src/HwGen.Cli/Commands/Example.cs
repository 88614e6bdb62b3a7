using HwGen.Hdl;

namespace HwGen.Cli;

/// <summary>A configuration from examples/. Its first line is a comment that says what it is.</summary>
internal sealed record Example(string Name, string Text)
{
    public static IReadOnlyList<Example> All { get; } =
    [
        .. typeof(Example)
            .Assembly.GetManifestResourceNames()
            .Where(file => file.EndsWith(".toml", StringComparison.Ordinal))
            .Select(file => new Example(Path.GetFileNameWithoutExtension(file), Templates.Read(typeof(Example), file)))
            .OrderBy(example => example.Name, StringComparer.Ordinal),
    ];

    public string Description => Text.Split('\n')[0].TrimStart('#').Trim();
}
