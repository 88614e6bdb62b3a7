using System.Text.Json;
using CliWrap;
using HwGen.Toolchain;

namespace HwGen.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly string[] Grid = ["--vary", "cache.size=1KiB,3KiB,2KiB", "--vary", "pattern=random,lu", "--ops", "2000"];

    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task EachPointIsItsOwnRunAndOneThatCannotBeBuiltStopsNoOther()
    {
        var points = PointsOf(await SweepAsync([.. Grid, "--csv", _folder["a.csv"]]));
        Assert.Equal(
            ["passed", "passed", "invalid", "invalid", "passed", "passed"],
            points.Select(point => point.GetProperty("status").GetString())
        );
        Assert.Contains("power-of-two number of sets", points[2].GetProperty("error").GetString(), StringComparison.Ordinal);
        var alone = (
            await CommandResult.Of("simulate", Repository.Example, "--set", "cache.size=1KiB", "--pattern", "lu", "--ops", "2000", "--json")
        )
            .Json.GetProperty("cycles")
            .GetInt32();
        Assert.Equal(alone, points[1].GetProperty("cycles").GetInt32());
        Assert.StartsWith($"2,passed,1KiB,lu,{alone},", (await File.ReadAllLinesAsync(_folder["a.csv"]))[2], StringComparison.Ordinal);
    }

    [Fact]
    public async Task ShardsTogetherFinishTheSweepAndAChangedInputIsRunAgain()
    {
        static int Kept(CommandResult result) => result.Succeeded().Error.Split("passed earlier").Length - 1;
        Assert.Equal(
            [1, 3, 5],
            PointsOf(await SweepAsync([.. Grid, "--shard", "1/2"])).Select(point => point.GetProperty("point").GetInt32())
        );
        Assert.Equal(0, Kept(await SweepAsync([.. Grid, "--shard", "2/2"])));
        Assert.Equal(4, Kept(await SweepAsync(Grid)));
        foreach (
            var change in new string[][]
            {
                ["--fresh"],
                ["--seed", "2"],
                ["--set", "timing.hop=3"],
                ["--set", "cache.ways=1"],
                ["--serial"],
            }
        )
        {
            Assert.Equal(0, Kept(await SweepAsync([.. Grid, .. change])));
        }

        foreach (var trace in new[] { "0 r 0\n", "0 w 0\n" })
        {
            await File.WriteAllTextAsync(_folder["trace"], trace);
            Assert.Equal(0, Kept(await SweepAsync("--vary", "cache.ways=1,2", "--trace", _folder["trace"])));
        }
    }

    [Fact]
    public async Task OnTheRtlWithSynthesisThereIsAFrontOfAreaAgainstLatency()
    {
        var result = await CommandResult.Of([
            "sweep",
            .. Examples.Arguments("round-robin-arbiter"),
            "--vary",
            "block.ports=2,8",
            "--sim",
            "builtin",
            "--synth",
            "ice40",
            "--ops",
            "500",
            "--keep",
            _folder["kept"],
            "--report",
            _folder["a.html"],
            "--json",
        ]);
        var points = PointsOf(result);
        Assert.InRange(points[0].GetProperty("luts").GetInt32(), 1, points[1].GetProperty("luts").GetInt32() - 1);
        Assert.Matches(
            @"(?s)<caption>The front</caption>.*?block\.ports=2</td>((?!block\.ports=8).)*</table>.*>Points<",
            await File.ReadAllTextAsync(_folder["a.html"])
        );
    }

    /// <summary>The second point's simulator is at work when the signal comes, which goes to the tool alone.</summary>
    [Fact]
    public async Task AnInterruptEndsEveryChildAndKeepsWhatIsFinished()
    {
        string[] sweep =
        [
            "sweep",
            Repository.Example,
            "--vary",
            "pattern=lu,random",
            "--ops",
            "10M",
            "--sim",
            "icarus",
            "--set",
            "system.nodes=1",
            "--set",
            "system.memory=512",
            "--set",
            "cache.size=128",
            "--jobs",
            "1",
            "--keep",
            _folder["kept"],
        ];
        var (said, mark) = (new List<string>(), $"HWGEN_TEST={Guid.NewGuid():N}");
        var run = CliWrap
            .Cli.Wrap(Environment.ProcessPath!)
            .WithArguments([Path.Combine(AppContext.BaseDirectory, "HwGen.Tool.dll"), .. sweep])
            .WithEnvironmentVariables(variables => variables.Set("HWGEN_TEST", mark.Split('=')[1]))
            .WithStandardErrorPipe(PipeTarget.ToDelegate(said.Add))
            .WithValidation(CommandResultValidation.None)
            .ExecuteAsync();
        while (!run.Task.IsCompleted && !(Directory.Exists(_folder["kept"]) && ProcessesWith(mark).Contains("vvp")))
            await Task.Delay(50);
        await CliWrap.Cli.Wrap("bash").WithArguments(["-c", $"kill -TERM {run.ProcessId}"]).ExecuteAsync();
        Assert.Equal(130, (await run).ExitCode);
        Assert.Empty(ProcessesWith(mark));
        Assert.Contains(said, line => line.StartsWith("1 of 2 points are finished and kept", StringComparison.Ordinal));
        Assert.Contains(
            "passed earlier",
            (await CommandResult.In(_folder.Path, [.. sweep, "--shard", "1/2"])).Succeeded().Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("", "nothing to vary")]
    [InlineData("--vary cache.ways", "a key and its values are needed")]
    [InlineData("--vary cache.wais=1,2", "Did you mean 'cache.ways'?")]
    [InlineData("--vary cache.ways=1 --vary cache.ways=2", "given twice")]
    [InlineData("--vary cache.ways=1 --trace missing", "no such file")]
    [InlineData("--vary cache.ways=1 --csv a --report a", "name the same file")]
    [InlineData("--vary cache.ways=1 --synth altera", "ice40, ecp5, xilinx")]
    public async Task AMistakeIsRefused(string options, string cause)
    {
        var result = await SweepAsync(options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains(cause, result.Error, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static List<JsonElement> PointsOf(CommandResult result) => [.. result.Succeeded().Json.GetProperty("points").EnumerateArray()];

    private static List<string> ProcessesWith(string variable)
    {
        string? NameOf(string folder)
        {
            try
            {
                return File.ReadAllText($"{folder}/environ").Contains(variable, StringComparison.Ordinal)
                    ? File.ReadAllText($"{folder}/comm").Trim()
                    : null;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It has just ended, or is another user's.
                return null;
            }
        }

        return [.. Directory.GetDirectories("/proc").Where(folder => char.IsAsciiDigit(folder[^1])).Select(NameOf).OfType<string>()];
    }

    private Task<CommandResult> SweepAsync(params string[] options) =>
        CommandResult.Of(["sweep", Repository.Example, "--keep", _folder["kept"], "--json", .. options]);
}
