using HwGen.Hardware;
using HwGen.Spec;
using HwGen.Toolchain;

namespace HwGen.Verification;

/// <summary>Reads a generated folder as it is now, with the user's edits.</summary>
internal static class RtlFolder
{
    public static List<SourceFile> Read(string folder, IDesign design)
    {
        var list = Path.Combine(folder, DesignFiles.FileList);
        if (!File.Exists(list))
        {
            throw new InputException(
                $"{folder}: there is no {DesignFiles.FileList} here. Give --rtl a folder that 'hwgen generate' wrote."
            );
        }

        if (Manifest.Read(folder) is { } manifest)
            RequireSameDesign(folder, manifest, design);

        Dictionary<string, SourceFile> files = [];
        foreach (var (number, line) in TextInput.Lines(list))
        {
            var entry = line.Trim();
            if (entry.Length == 0 || entry.StartsWith('#') || entry.StartsWith("//", StringComparison.Ordinal))
                continue;
            var (path, name) = (Path.Combine(folder, entry), Path.GetFileName(entry));
            if (!File.Exists(path) || Path.GetExtension(name) is not (".v" or ".sv" or ".vh" or ".svh"))
            {
                throw new InputException(
                    $"{list}:{number}: there is no Verilog file {InputException.Quote(entry)}. List one path per line, or run 'hwgen generate' again."
                );
            }

            if (!files.TryAdd(name, new(name, TextInput.ReadAll(path))))
            {
                throw new InputException(
                    $"{list}:{number}: a file named {InputException.Quote(name)} is listed twice. Remove or rename one."
                );
            }
        }

        foreach (var header in Directory.GetFiles(folder, "*.*vh").Order(StringComparer.Ordinal))
            files.TryAdd(Path.GetFileName(header), new(Path.GetFileName(header), TextInput.ReadAll(header)));
        return [.. files.Values];
    }

    /// <summary>The error for files that a tool cannot compile, in which they have their own paths.</summary>
    public static InputException Refusal(string folder, string tool, string errors) =>
        new(
            $"{folder}: {tool} cannot compile these files: {errors.Replace("rtl/", Path.TrimEndingDirectorySeparator(folder) + "/", StringComparison.Ordinal)}. Fix the edit, or run 'hwgen generate' again."
        );

    private static void RequireSameDesign(string folder, Manifest manifest, IDesign design)
    {
        var generated = new Dictionary<string, string>(manifest.Settings) { ["name"] = manifest.Top ?? "" };
        foreach (var (key, value) in design.Settings.Prepend(("name", design.Name)))
        {
            if (generated.TryGetValue(key, out var other) && other != value)
            {
                throw new InputException(
                    $"{Path.Combine(folder, Manifest.FileName)}: this folder was generated with {key} = {InputException.Quote(other)}, but the configuration has '{value}'. "
                        + "Give the same configuration and --set options as to 'hwgen generate'."
                );
            }
        }
    }
}
