using System.ComponentModel;
using System.Text;
using CliWrap;

namespace HwGen.Toolchain;

/// <summary>An outside program, found on the PATH.</summary>
internal sealed record Tool(string Name, string DebianPackage, string? VersionFlag, string Purpose)
{
    public static Tool Verilator { get; } = new("verilator", "verilator", "--version", "fast co-simulation");

    public static Tool Make { get; } = new("make", "make", "--version", "building Verilator's output");

    public static Tool Compiler { get; } = new("g++", "g++", "--version", "compiling Verilator's output");

    public static Tool IcarusCompiler { get; } = new("iverilog", "iverilog", "-V", "four-state co-simulation");

    public static Tool IcarusRuntime { get; } = new("vvp", "iverilog", "-V", "running Icarus's output");

    public static Tool Yosys { get; } = new("yosys", "yosys", "-V", "synthesis, and proving blocks");
    public static Tool Abc { get; } = new("yosys-abc", "yosys", "-qversion", "proving blocks");

    public static Tool Nextpnr { get; } = new("nextpnr-ice40", "nextpnr-ice40", "--version", "placing and routing on an iCE40");
    public static Tool Icepack { get; } = new("icepack", "fpga-icestorm", null, "iCE40 bitstreams");
    public static Tool Rumur { get; } = new("rumur", "rumur", "--version", "proving protocols");

    public static Tool CCompiler { get; } = new("cc", "gcc", "--version", "compiling Rumur's output");

    public static IReadOnlyList<Tool> All { get; } =
    [Verilator, Make, Compiler, IcarusCompiler, IcarusRuntime, Yosys, Abc, Nextpnr, Icepack, Rumur, CCompiler];

    public static string InstallCommand(IEnumerable<Tool> tools) =>
        $"sudo apt-get install {string.Join(' ', tools.Select(tool => tool.DebianPackage).Distinct())}";

    /// <summary>Throws one message for all of the tools that are missing.</summary>
    public static void Require(params IReadOnlyList<Tool> tools)
    {
        if (tools.Where(tool => tool.Find() is null).ToList() is [var first, ..] missing)
        {
            throw new ToolException(
                $"{string.Join(" and ", missing.Select(tool => tool.Name))} {(missing.Count == 1 ? "is" : "are")} not on the PATH, but needed for {first.Purpose}. "
                    + $"On Debian or Ubuntu run: {InstallCommand(missing)}"
            );
        }
    }

    /// <summary>The lines of a tool's output that best explain its failure.</summary>
    public static string Excerpt(string output)
    {
        var lines = output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var errors = lines.Where(line => line.Contains("error", StringComparison.OrdinalIgnoreCase)).Take(4).ToList();
        return lines.Length == 0
            ? "it printed nothing"
            : string.Join(
                " | ",
                (errors.Count > 0 ? errors : lines.TakeLast(4)).Select(line => line.Length > 200 ? $"{line[..200]}..." : line)
            );
    }

    public string? Find() =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.GetFullPath(Path.Combine(folder, Name)))
            .FirstOrDefault(path =>
                File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & UnixFileMode.UserExecute) != 0)
            );

    public async Task<string> VersionAsync(CancellationToken cancellation) =>
        VersionFlag is null
            ? Find() ?? throw new ToolException($"{Name} is not on the PATH.")
            : (await RunAsync([VersionFlag], Path.GetTempPath(), cancellation)).Split('\n')[0].Trim();

    /// <summary>Runs the tool and returns both of its output streams. It must succeed.</summary>
    public async Task<string> RunAsync(IReadOnlyList<string> arguments, string folder, CancellationToken cancellation)
    {
        var (exitCode, output) = await TryRunAsync(arguments, folder, cancellation);
        return exitCode == 0 ? output : throw Failure(exitCode, output);
    }

    /// <summary>Runs the tool on Verilog, so that a failure may be the Verilog's fault.</summary>
    public async Task ReadVerilogAsync(IReadOnlyList<string> arguments, string folder, CancellationToken cancellation)
    {
        var (exitCode, output) = await TryRunAsync(arguments, folder, cancellation);
        if (exitCode != 0)
        {
            throw new ToolException(Failure(exitCode, output).Message)
            {
                VerilogErrors = output.Contains(".v", StringComparison.Ordinal) ? Excerpt(output) : null,
            };
        }
    }

    public async Task<(int ExitCode, string Output)> TryRunAsync(
        IReadOnlyList<string> arguments,
        string folder,
        CancellationToken cancellation
    )
    {
        Require(this);
        var (output, errors) = (new StringBuilder(), new StringBuilder());
        try
        {
            var command = Cli.Wrap(Find()!)
                .WithArguments(arguments)
                .WithWorkingDirectory(folder)
                .WithValidation(CommandResultValidation.None);
            var result = await (command | (output, errors)).ExecuteAsync(cancellation);
            return (result.ExitCode, $"{output}{errors}");
        }
        catch (Win32Exception error)
        {
            throw new ToolException(
                $"{Find()} could not be started: {(error.InnerException ?? error).Message} Reinstall it: {InstallCommand([this])}"
            );
        }
    }

    public ToolException Failure(int exitCode, string output) =>
        new($"{Name} failed with exit status {exitCode}: {Excerpt(output)}. 'hwgen doctor' shows which version is in use.");
}
