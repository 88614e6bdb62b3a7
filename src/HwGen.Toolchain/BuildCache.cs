using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;

namespace HwGen.Toolchain;

/// <summary>Keeps build products under a hash of everything that went into them. Any number of processes can share it.</summary>
internal static class BuildCache
{
    private const int KeptBuilds = 200;
    private const string EntryPrefix = "build-";

    private static readonly ConcurrentDictionary<string, SemaphoreSlim> InProgress = new();
    private static readonly Lazy<string> Root = new(ChooseRoot);

    public static string Folder => Root.Value;

    /// <summary>The folder that holds the products for these inputs. If there is none, <paramref name="build"/> fills a new one.</summary>
    public static async Task<string> GetAsync(IEnumerable<string> inputs, Func<ScratchFolder, Task> build, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var input in inputs)
            hash.AppendData(Encoding.UTF8.GetBytes($"{input.Length}:{input}"));
        var entry = Path.Combine(Folder, EntryPrefix + Convert.ToHexStringLower(hash.GetHashAndReset())[..32]);

        var gate = InProgress.GetOrAdd(entry, _ => new(1));
        await gate.WaitAsync(cancellation);
        try
        {
            if (!Directory.Exists(entry))
            {
                using var products = new ScratchFolder(Folder);
                await build(products);
                Publish(products.Path, entry);
                Prune();
            }

            Directory.SetLastWriteTimeUtc(entry, DateTime.UtcNow);
            return entry;
        }
        finally
        {
            gate.Release();
        }
    }

    private static void Publish(string products, string entry)
    {
        try
        {
            Directory.Move(products, entry);
        }
        catch (IOException) when (Directory.Exists(entry))
        {
            // Another process built the same thing first.
        }
    }

    private static void Prune()
    {
        var root = new DirectoryInfo(Folder);
        var stale = root.GetDirectories($"{EntryPrefix}????????????????????????????????")
            .OrderByDescending(entry => entry.LastWriteTimeUtc)
            .Skip(KeptBuilds);
        var abandoned = root.GetDirectories(".hwgen-*").Where(scratch => scratch.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-2));
        foreach (var entry in stale.Concat(abandoned))
        {
            try
            {
                entry.Delete(recursive: true);
            }
            catch (IOException)
            {
                // Another process is pruning too.
            }
        }
    }

    private static string ChooseRoot()
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        var cacheHome = Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } set ? set : Path.Combine(home, ".cache");
        var folder = Path.GetFullPath(
            Environment.GetEnvironmentVariable("HWGEN_CACHE") is { Length: > 0 } chosen ? chosen : Path.Combine(cacheHome, "hwgen")
        );
        try
        {
            new ScratchFolder(folder).Dispose();
            return folder;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder with a fixed name among the temporary files could be someone else's, so this one is private and short-lived.
            var fallback = new ScratchFolder();
            AppDomain.CurrentDomain.ProcessExit += (_, _) => fallback.Dispose();
            return fallback.Path;
        }
    }
}
