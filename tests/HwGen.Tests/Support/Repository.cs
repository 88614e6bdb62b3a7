using System.Reflection;
using System.Runtime.CompilerServices;

namespace HwGen.Tests;

internal static class Repository
{
    /// <summary>The trait of tests that take minutes. The README's test command leaves them to CI.</summary>
    public const string Duration = "Duration";
    public const string Long = "Long";

    /// <summary>Too long even for CI: the largest proofs and runs.</summary>
    public const string Slow = "Slow";

    public static string Root { get; } =
        typeof(Repository).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(item => item.Key == "RepositoryRoot").Value!;

    /// <summary>The text of every file below a folder, by its path from there.</summary>
    public static Dictionary<string, string> FilesIn(string folder) =>
        Directory
            .GetFiles(folder, "*", SearchOption.AllDirectories)
            .ToDictionary(path => Path.GetRelativePath(folder, path), File.ReadAllText);

    public static string Example => PathOf("examples/ccnuma.toml");

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>A file of the public test data, which is not part of the repository. Skips the test without it.</summary>
    public static string PublicData(string relative)
    {
        var folder = Environment.GetEnvironmentVariable("HWGEN_PUBLIC_DATA");
        Skip.If(string.IsNullOrEmpty(folder), "HWGEN_PUBLIC_DATA is not set.");
        return Path.Combine(folder, relative);
    }

    [ModuleInitializer]
    internal static void KeepDiffToolsClosed() => DiffEngine.DiffRunner.Disabled = true;
}
