using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using HwGen.Spec;

namespace HwGen.Cli;

/// <summary>Keeps each finished point in a file of its own, under a hash of all that went into it, this program included.</summary>
internal sealed class PointStore
{
    private readonly string _folder;
    private readonly string _common;

    public PointStore(string folder, string configuration, WorkloadChoice workload, string method)
    {
        static bool IsInFile(string? path) => path is { Length: > 0 } && (File.Exists(path) || IsInFile(Path.GetDirectoryName(path)));
        if (folder.Length == 0 || IsInFile(folder))
            throw new InputException($"--keep: {InputException.Quote(folder)} is not a folder. Give one.");
        Type[] layers =
        [
            typeof(PointStore),
            typeof(Verification.Workload),
            typeof(Model.GoldenModel),
            typeof(Hardware.SystemCircuit),
            typeof(Hdl.Circuit),
            typeof(Protocol),
            typeof(Toolchain.Tool),
        ];
        var program = layers
            .Select(layer => layer.Assembly)
            .Append(Assembly.GetEntryAssembly())
            .Select(assembly => assembly?.ManifestModule.ModuleVersionId);
        var traces = workload.Traces.SelectMany(path =>
            Directory.Exists(path) ? Directory.GetFiles(path).Order(StringComparer.Ordinal).ToArray() : [path]
        );
        _common = string.Join(
            '\n',
            [
                .. program,
                HashOf(configuration),
                method,
                workload.Accesses,
                workload.Format,
                workload.IsSerial,
                .. traces.Select(path => $"{Path.GetFileName(path)} {HashOf(path)}"),
            ]
        );
        _folder = folder;
    }

    /// <summary>It finds nothing, but still keeps what is new.</summary>
    public bool Ignores { get; init; }

    public string PathOf(IDesign design, string pattern, long seed)
    {
        // The settings leave out what does not shape the hardware.
        object?[] rest = design is SystemDescription system
            ? [system.Timing, system.Bench, system.Engine.Handlers?.Text]
            : [((BlockDescription)design).Traffic];
        var inputs = string.Join('\n', [_common, design.Name, pattern, seed, .. design.Settings, .. rest]);
        return Path.Combine(_folder, $"point-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(inputs)))[..32]}.json");
    }

    public PointResult? Find(string path)
    {
        try
        {
            return
                !Ignores
                && File.Exists(path)
                && JsonSerializer.Deserialize<PointResult>(File.ReadAllText(path)) is { Figures: not null } kept
                ? kept
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Keep(string path, PointResult result)
    {
        var draft = $"{path}.{Guid.NewGuid():N}.part";
        Directory.CreateDirectory(_folder);
        File.WriteAllText(draft, JsonSerializer.Serialize(result));
        File.Move(draft, path, overwrite: true);
    }

    private static string HashOf(string path)
    {
        using var file = TextInput.Open(path);
        return file.CanSeek
            ? Convert.ToHexString(SHA256.HashData(file))
            : throw new InputException($"{path}: a sweep reads this for every point, which a pipe does not allow. Save it to a file.");
    }
}
