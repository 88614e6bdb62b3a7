using System.CommandLine;
using HwGen.Toolchain;

namespace HwGen.Cli;

internal sealed class DoctorCommand : HwGenCommand
{
    private readonly Option<bool> _json;

    public DoctorCommand()
        : base("doctor", "Show which outside tools were found, and how to install the others") => _json = DeclareJson();

    public override string Usage => "--json";

    public override async Task<ExitStatus> RunAsync(Invocation invocation)
    {
        var findings = await Task.WhenAll(Tool.All.Select(tool => ExamineAsync(tool, invocation.Cancellation)));
        var unusable = Tool.All.Where((_, i) => findings[i].Version is null).ToList();
        var install = unusable.Count > 0 ? Tool.InstallCommand(unusable) : null;
        if (invocation.Get(_json))
        {
            invocation.WriteJson(
                new
                {
                    Tools = findings,
                    Install = install,
                    Cache = BuildCache.Folder,
                }
            );
            return ExitStatus.Success;
        }

        foreach (var (name, purpose, path, version) in findings)
        {
            invocation.Output.WriteLine(
                $"{name,-15}{version ?? $"{(path is null ? "not found" : $"{path} does not run")}; needed for {purpose}"}"
            );
        }

        invocation.Output.WriteLine($"\nBuilds are cached in {BuildCache.Folder}.");
        if (install is not null)
            invocation.Output.WriteLine($"To get the rest on Debian or Ubuntu, run: {install}");
        return ExitStatus.Success;
    }

    private static async Task<Finding> ExamineAsync(Tool tool, CancellationToken cancellation)
    {
        try
        {
            return new(tool.Name, tool.Purpose, tool.Find(), await tool.VersionAsync(cancellation));
        }
        catch (ToolException)
        {
            return new(tool.Name, tool.Purpose, tool.Find(), null);
        }
    }

    private sealed record Finding(string Name, string Purpose, string? Path, string? Version);
}
