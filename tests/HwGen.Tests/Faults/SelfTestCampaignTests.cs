using HwGen.Hardware;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>The self-test with failures injected, as it would run on an FPGA.</summary>
public sealed class SelfTestCampaignTests : IDisposable
{
    private const string Bus = "recoverable-memory system.nodes=3 system.memory=512 cache.size=64";
    private const string Coma = "ft-coma system.memory=192 coma.size=256";
    private const string Failing = "faults.stop_every=700 bench.commit_every=1500";

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData($"{Bus} {Failing} recovery.commit=scan")]
    [InlineData($"{Bus} {Failing} recovery.commit=list")]
    [InlineData($"{Bus} {Failing} recovery.commit=copy-on-write")]
    [InlineData($"{Coma} {Failing} faults.stop_for_good=9")]
    public void ItsTestersGoBackWithTheMemory(string design) => Assert.Equal("passed", Verdict(design, 50_000));

    /// <summary>The clocks fall among the writes, the adds and the reads. In the first two, the node has committed a part of its own.</summary>
    [Theory]
    [InlineData(900)]
    [InlineData(1700)]
    [InlineData(2800)]
    [Trait(Repository.Duration, Repository.Long)]
    public void ItGoesOnWheneverANodeIsLost(int clock) =>
        Assert.Equal("passed", Verdict($"{Coma} faults.stop_at={clock} faults.stop_node=2 faults.stop_for_good=1", 15_000));

    [Fact]
    public void ItCatchesThePublishedWriteRule() => Assert.Equal("failed", Verdict($"{Bus} {Failing} recovery.write_rule=one-way", 50_000));

    [Fact]
    public void FailuresThatLeaveNoTimeToCommitAreAHang()
    {
        // Requests are answered all along, so the first verdict shows that silence is not the cause.
        const string Design = "recoverable-memory system.nodes=1 recovery.commit=list faults.stop_every=100 bench.commit_every=0";
        Assert.Equal(("undecided", "failed"), (Verdict(Design, 80_000), Verdict(Design, 400_000)));
    }

    [Theory]
    [InlineData($"{Bus} {Failing} recovery.commit=list")]
    [InlineData($"{Coma} {Failing} faults.stop_for_good=3")]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task ItsVerilogIsLintCleanAndPasses(string design)
    {
        (await CommandResult.Of(["generate", .. Examples.Arguments($"{design} board.name=ulx3s"), "-o", _folder.Path])).Succeeded();
        Assert.Equal("", await Tool.Verilator.RunAsync(["--lint-only", "-Wall", "-f", "board/files.f"], _folder.Path, default));
        Assert.StartsWith("PASS", (await SelfTestTests.RunAsync(_folder.Path, 1500))[0], StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static string Verdict(string design, int clocks)
    {
        var test = new SelfTest(new(Examples.System(design)));
        using var bench = new TestBench(test);
        bench.Step(clocks);
        return bench.Read(test.Failed) == 1 ? "failed"
            : bench.Read(test.Passed) == 1 ? "passed"
            : "undecided";
    }
}
