using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>Writes a design into a folder, wholly or not at all, and without losing anything that the user put there.</summary>
internal static class DesignFolder
{
    /// <summary>Returns the names under which generated files that the user had edited were kept.</summary>
    public static List<string> Write(string folder, OrderedDictionary<string, string> files)
    {
        try
        {
            return Replace(folder, files);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{folder}: the design cannot be written here, so nothing was changed: {error.Message} Fix that, or choose another folder with -o."
            );
        }
    }

    private static List<string> Replace(string folder, OrderedDictionary<string, string> files)
    {
        var manifest = Manifest.Read(folder);

        // Only plain names, here or in a folder of ours: a manifest that was tampered with must not reach outside the folder.
        var written = (manifest?.Files ?? [])
            .Where(file =>
                ProjectFiles.Folders.Prepend("").Any(own => file.Key == own + Path.GetFileName(file.Key))
                && File.Exists(Path.Combine(folder, file.Key))
            )
            .ToDictionary();
        string? HashOnDisk(string name) =>
            File.Exists(Path.Combine(folder, name)) ? Manifest.Hash(File.ReadAllBytes(Path.Combine(folder, name))) : null;

        // A file that already has its new contents stays as it is, and build tools see no change.
        var changing = files.Keys.Where(name => HashOnDisk(name) != Manifest.Hash(files[name])).ToList();
        var inTheWay = changing.FindAll(name => Path.Exists(Path.Combine(folder, name)));
        if (inTheWay.Find(name => !written.ContainsKey(name) && !(name == Manifest.FileName && manifest is not null)) is { } foreign)
        {
            throw new InputException(
                $"{Path.Combine(folder, foreign)}: HwGen did not write this file and will not replace it. Move it away, or choose another folder with -o."
            );
        }

        var leaving = inTheWay.Union(written.Keys.Except(files.Keys)).ToList();
        var kept = leaving
            .Where(name => written.TryGetValue(name, out var hash) && hash != HashOnDisk(name))
            .ToDictionary(name => name, name => UnusedName(folder, name));
        var isNew = !Directory.Exists(folder);
        var staging = Directory.CreateDirectory(Path.Combine(folder, $".hwgen-{Guid.NewGuid():N}")).FullName;
        try
        {
            foreach (var own in ProjectFiles.Folders)
                Directory.CreateDirectory(Path.Combine(staging, own));
            foreach (var name in changing)
                Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(folder, name))!);
            foreach (var name in changing)
                File.WriteAllText(Path.Combine(staging, name), files[name]);
            MoveAll([
                .. leaving.Select(name =>
                    (
                        Path.Combine(folder, name),
                        kept.TryGetValue(name, out var copy) ? Path.Combine(folder, copy) : Path.Combine(staging, $"{name}.old")
                    )
                ),
                .. changing.Select(name => (Path.Combine(staging, name), Path.Combine(folder, name))),
            ]);
            return [.. kept.Values];
        }
        finally
        {
            Directory.Delete(staging, recursive: true);
            foreach (var made in ProjectFiles.Folders.Select(own => Path.Combine(folder, own)).Concat(isNew ? [folder] : []))
            {
                if (
                    new DirectoryInfo(Path.TrimEndingDirectorySeparator(made)) is { Exists: true, LinkTarget: null } left
                    && !left.EnumerateFileSystemInfos().Any()
                )
                {
                    left.Delete();
                }
            }
        }
    }

    private static string UnusedName(string folder, string name) =>
        Path.GetRelativePath(folder, FileNames.FirstFree(copy => Path.Combine(folder, $"{name}.edited{(copy > 1 ? copy : "")}")));

    /// <summary>Makes every move, or undoes those already made.</summary>
    private static void MoveAll(List<(string From, string To)> moves)
    {
        var done = 0;
        try
        {
            for (; done < moves.Count; done++)
                File.Move(moves[done].From, moves[done].To);
        }
        catch
        {
            while (--done >= 0)
                File.Move(moves[done].To, moves[done].From);
            throw;
        }
    }
}
