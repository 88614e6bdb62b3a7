using HwGen.Cli;
using HwGen.Toolchain;

namespace HwGen.Tests;

public sealed class CommandLineTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Examples => [.. Example.All.Select(example => example.Name)];

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task EveryListedExampleStartsANewDesignThatRuns(string example)
    {
        Assert.Contains($"  {example} ", (await CommandResult.Of("list")).Succeeded().Output, StringComparison.Ordinal);
        (await CommandResult.Of("new", _folder["my-design"], "--from", example)).Succeeded();
        Assert.StartsWith(
            "PASSED: my_design ",
            (await CommandResult.Of("simulate", _folder["my-design.toml"], "--ops", "1k")).Succeeded().Output,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task NewDoesNotReplaceAFile()
    {
        await File.WriteAllTextAsync(_folder["mine.toml"], "mine");
        (await CommandResult.Of("new", _folder["mine"])).Refused(2, "exists already");
        Assert.Equal("mine", await File.ReadAllTextAsync(_folder["mine.toml"]));
    }

    [Theory]
    [InlineData("cosmi", "Did you mean 'cosim'?")]
    [InlineData("cosim", "'hwgen cosim --help' shows the usage")]
    [InlineData("cosim missing.toml", "missing.toml: there is no such file")]
    [InlineData("cosim EXAMPLE --opps 5", "Did you mean '--ops'?")]
    [InlineData("cosim EXAMPLE --ops many", "--ops cannot be 'many'")]
    [InlineData("cosim EXAMPLE --ops 0", "--ops cannot be '0'")]
    [InlineData("cosim EXAMPLE --sim ikarus", "Did you mean 'icarus'?")]
    [InlineData("cosim EXAMPLE --waves notes.txt", "ends in .vcd")]
    [InlineData("cosim EXAMPLE --rtl nowhere", "nowhere: there is no files.f here")]
    [InlineData("cosim EXAMPLE --rtl . --sim builtin", "--rtl needs a simulator that reads Verilog")]
    [InlineData("simulate EXAMPLE --pattern hotspot", "Did you mean 'hot-spot'?")]
    [InlineData("simulate EXAMPLE --pattern random --trace a", "Give one of them")]
    [InlineData("simulate EXAMPLE --trace a --serail", "Did you mean '--serial'?")]
    [InlineData("generate EXAMPLE -o ", "-o is empty")]
    [InlineData("cosim EXAMPLE --seeds 9..1", "--seeds cannot be '9..1'")]
    [InlineData("cosim EXAMPLE --shard 1/2", "Add --seeds")]
    [InlineData("cosim EXAMPLE --seeds 1..9 --shard 3/2", "--shard cannot be '3/2'")]
    [InlineData("check EXAMPLE --nodes 0", "from 1 to 16")]
    [InlineData("history a.axe --model pso", "Use sc or tso")]
    [InlineData("new a --from cnuma", "Did you mean 'ccnuma'?")]
    public async Task AMistakeGetsOneParagraphAndStatusTwo(string commandLine, string expected) =>
        (await CommandResult.Of([.. commandLine.Split(' ').Select(word => word == "EXAMPLE" ? Repository.Example : word)])).Refused(
            2,
            expected
        );

    [Theory]
    [InlineData("verilator", "sudo apt-get install verilator make g++")]
    [InlineData("icarus", "sudo apt-get install iverilog")]
    public async Task AMissingToolGetsItsInstallCommandAndStatusThree(string simulator, string expected) =>
        (await CommandResult.WithPath(_folder.Path, "cosim", Repository.Example, "--sim", simulator)).Refused(
            3,
            "not on the PATH",
            expected
        );

    [Fact]
    public async Task WithNoSimulatorInstalledCosimUsesItsOwnAndSaysWhatThatLeavesOut()
    {
        var result = (await CommandResult.WithPath(_folder.Path, "cosim", Repository.Example, "--ops", "1000", "--json")).Succeeded();
        Assert.Equal("builtin", result.Json.GetProperty("simulator").GetString());
        Assert.Contains("the Verilog text itself is not run", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task DoctorTellsWhatIsFoundFromWhatIsMissing()
    {
        Assert.Matches(@"verilator +Verilator \d", (await CommandResult.Of("doctor")).Succeeded().Output);
        var bare = (await CommandResult.WithPath(_folder.Path, "doctor")).Succeeded().Output;
        Assert.Matches("(?s)verilator +not found.*sudo apt-get install verilator", bare);
    }

    [Fact]
    public async Task ASeedRepeatsARunAndAnotherChangesIt()
    {
        static async Task<long> CyclesOf(string seed) =>
            (await CommandResult.Of("simulate", Repository.Example, "--ops", "5k", "--seed", seed, "--json"))
                .Succeeded()
                .Json.GetProperty("cycles")
                .GetInt64();
        Assert.Equal(await CyclesOf("5"), await CyclesOf("5"));
        Assert.NotEqual(await CyclesOf("5"), await CyclesOf("6"));
    }

    public void Dispose() => _folder.Dispose();
}
