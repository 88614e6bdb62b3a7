using System.Text;
using System.Text.Json;
using CliWrap;
using HwGen.Cli;

namespace HwGen.Tests;

/// <summary>What a use of the command line printed, and its exit status.</summary>
internal sealed record CommandResult(int Status, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public static async Task<CommandResult> Of(params string[] arguments)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var status = await Application.RunAsync(arguments, [], output, TextWriter.Synchronized(error));
        return new(status, output.ToString(), error.ToString());
    }

    /// <summary>Runs the tool as a process of its own, with a PATH that holds only <paramref name="path"/>.</summary>
    public static Task<CommandResult> WithPath(string path, params string[] arguments) =>
        OfProcess(Program("HwGen.Tool", arguments).WithEnvironmentVariables(variables => variables.Set("PATH", path)));

    /// <summary>Runs the tool, or another program of this repository, as a process of its own in a folder.</summary>
    public static Task<CommandResult> In(string folder, string[] arguments, string program = "HwGen.Tool") =>
        OfProcess(Program(program, arguments).WithWorkingDirectory(folder));

    private static Command Program(string name, string[] arguments) =>
        CliWrap.Cli.Wrap(Environment.ProcessPath!).WithArguments([Path.Combine(AppContext.BaseDirectory, $"{name}.dll"), .. arguments]);

    private static async Task<CommandResult> OfProcess(Command command)
    {
        var (output, error) = (new StringBuilder(), new StringBuilder());
        var result = await (command.WithValidation(CommandResultValidation.None) | (output, error)).ExecuteAsync();
        return new(result.ExitCode, output.ToString(), error.ToString());
    }

    /// <summary>Turns "a=1 b=2" into --set options.</summary>
    public static string[] Set(string settings) =>
        [.. settings.Split(' ', StringSplitOptions.RemoveEmptyEntries).SelectMany(setting => new[] { "--set", setting })];

    public CommandResult Succeeded()
    {
        Assert.True(Status == 0, $"Exit status {Status}:\n{Error}{Output}");
        return this;
    }

    /// <summary>The command gave one paragraph with each of these parts, no stack trace, and no result.</summary>
    public void Refused(int status, params string[] parts)
    {
        Assert.Equal(status, Status);
        Assert.Equal("", Output);
        var paragraph = Assert.Single(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            !line.StartsWith("Building", StringComparison.Ordinal)
        );
        Assert.StartsWith("error: ", paragraph, StringComparison.Ordinal);
        Assert.All(parts, part => Assert.Contains(part, paragraph, StringComparison.Ordinal));
    }
}
