namespace HwGen.Toolchain;

/// <summary>A new, empty folder that is deleted with whatever is left in it.</summary>
internal sealed class ScratchFolder : IDisposable
{
    /// <param name="parent">Where to make it; by default among the temporary files.</param>
    public ScratchFolder(string? parent = null) =>
        Path = parent is null
            ? Directory.CreateTempSubdirectory("hwgen-").FullName
            : Directory.CreateDirectory(System.IO.Path.Combine(parent, $".hwgen-{Guid.NewGuid():N}")).FullName;

    public string Path { get; }

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Dispose()
    {
        if (Directory.Exists(Path))
            Directory.Delete(Path, recursive: true);
    }
}
