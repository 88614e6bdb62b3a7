using System.Text.RegularExpressions;
using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

public sealed class LitmusTests : IDisposable
{
    private const string Intel = """
        X86 relay (* a store of a loaded value,
        and an exchange *)
        { x=5; 1:EBX=7; }
         P0          | P1           ;
         MOV EAX,[x] | XCHG [x],EBX ;
         MOV [y],EAX | MFENCE       ;
                     | MOV ECX,$-3  ;
        locations [1:ECX;]
        ~exists (y=7 /\ not (1:EBX=5))
        """;

    private readonly ScratchFolder _folder = new();

    private static string MessagePassing => Repository.PathOf("examples/litmus/message-passing.litmus");

    [SkippableFact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task ThePublicSuiteShowsNoForbiddenOutcomeAndNearlyAllAllowedOnes()
    {
        var json = (await CommandResult.Of("litmus", Repository.Example, Repository.PublicData("litmus-x86"), "--runs", "1000", "--json"))
            .Succeeded()
            .Json;
        Assert.Equal(("verilator", 154), (json.GetProperty("simulator").GetString(), json.GetProperty("tests").GetArrayLength()));
        Assert.InRange(json.GetProperty("allowed_seen").GetDouble() / json.GetProperty("allowed").GetDouble(), 0.95, 1);
    }

    [SkippableFact]
    public void TheEnumerationAgreesWithThePublicSuitesOwnConditions() =>
        Assert.All(LitmusReader.Expand([Repository.PublicData("litmus-x86")]).Select(LitmusReader.Read), test =>
        {
            // Each 'exists' there names a cycle that sequential consistency forbids, and each 'forall' what it allows.
            var holds = test.Allowed(Consistency.Sequential, CancellationToken.None)
                .Select(state => test.Condition(variable => state.Values[test.Variables.IndexOf(variable)]))
                .Distinct();
            Assert.Equal([test.Quantifier == Quantifier.ForAll], holds);
        });

    [Theory]
    [InlineData("verilator", "200")]
    [InlineData("icarus", "12")]
    public async Task MessagePassingShowsItsThreeOutcomes(string simulator, string runs)
    {
        var test = (await CommandResult.Of("litmus", Repository.Example, MessagePassing, "--sim", simulator, "--runs", runs, "--json"))
            .Succeeded()
            .Json.GetProperty("tests")[0];
        Assert.Equal(MessagePassing, test.GetProperty("file").GetString());
        Assert.Equal(
            ["0 0", "0 1", "1 1"],
            test.GetProperty("outcomes")
                .EnumerateArray()
                .Select(outcome => outcome.GetProperty("state"))
                .Select(state => $"{state.GetProperty("1:rax")} {state.GetProperty("1:rbx")}")
        );
        Assert.Equal(runs, $"{test.GetProperty("outcomes").EnumerateArray().Sum(outcome => outcome.GetProperty("count").GetInt32())}");
    }

    [Fact]
    public async Task IntelSyntaxExchangesAndDependentStoresRun()
    {
        var output = (await CommandResult.Of("litmus", Repository.Example, Write(Intel))).Succeeded().Output;
        Assert.Equal(["1:EBX=5; 1:ECX=-3; y=5;", "1:EBX=5; 1:ECX=-3; y=7;"], Regex.Matches(output, "1:EBX.*").Select(match => match.Value));
        Assert.Contains("'~exists' holds", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task APlantedOrderingFaultShowsAsAForbiddenOutcome()
    {
        // The cache acknowledges an invalidation, but goes on reading its copy, and is not surprised when an upgrade then brings data.
        string[] small = CommandResult.Set("system.nodes=2 system.memory=2KiB system.line_bytes=8 cache.size=512");
        (await CommandResult.Of(["generate", Repository.Example, .. small, "-o", _folder["rtl"]])).Succeeded();
        var table = _folder["rtl/ccnuma_cache_table.v"];
        var keepsCopy = Regex.Replace(await File.ReadAllTextAsync(table), "(ROW_INVALIDATE;[^:]*?next_state_o = )STATE_I", "${1}STATE_S");
        await File.WriteAllTextAsync(
            table,
            Regex.Replace(keepsCopy, @"(ON_ERDP: begin\s*case \(state_i\)[^:]*STATE_IM)", "${1}, STATE_SM")
        );

        var result = await CommandResult.Of([
            "litmus",
            Repository.Example,
            MessagePassing,
            .. small,
            "--rtl",
            _folder["rtl"],
            "--sim",
            "icarus",
            "--runs",
            "60",
        ]);
        Assert.Equal(1, result.Status);
        Assert.Contains("1:rax=1; 1:rbx=0;  FORBIDDEN", result.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("MFENCE       ;", "INC [x] ;", ":6: the instruction 'INC [x]' is not supported")]
    [InlineData("MOV [y],EAX", "MOV [EBX],EAX", ":6: the instruction 'MOV [EBX],EAX' is not supported")]
    [InlineData("X86 relay", "AArch64 relay", ":1: a test starts with its architecture and name")]
    [InlineData("MOV [y],EAX |", "MOV [y],EAX", ":6:")]
    [InlineData("1:EBX=5", "2:EBX=5", ":9: expected the number of one of the test's threads")]
    [InlineData("1:EBX=7", "5:EBX=7", ":3: expected the number of one of the test's threads")]
    [InlineData("~exists", "filter", ":9: 'filter' is not supported")]
    [InlineData("x=5", "x=y", ":3: expected a number, but found 'y'")]
    public async Task AMalformedTestIsRefusedAtItsLine(string part, string replacement, string expected) =>
        (await CommandResult.Of("litmus", Repository.Example, Write(Intel.Replace(part, replacement, StringComparison.Ordinal)))).Refused(
            2,
            _folder["a.litmus"] + expected
        );

    [Fact]
    public void ATestThatIsCutShortAnywhereIsRefusedWithALine() =>
        Assert.All(Enumerable.Range(0, Intel.Length), length =>
            Assert.Matches(@"a\.litmus:\d+: ", Assert.Throws<InputException>(() => LitmusReader.Read(Write(Intel[..length]))).Message)
        );

    [Fact]
    public async Task ATestWithMoreThreadsThanProcessorsSaysHowManyItNeeds() =>
        (await CommandResult.Of("litmus", Repository.Example, MessagePassing, "--set", "system.nodes=1")).Refused(
            2,
            "--set system.nodes=2"
        );

    public void Dispose() => _folder.Dispose();

    private string Write(string text)
    {
        File.WriteAllText(_folder["a.litmus"], text);
        return _folder["a.litmus"];
    }
}
