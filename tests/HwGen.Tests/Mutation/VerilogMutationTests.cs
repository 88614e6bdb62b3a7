using System.Text.RegularExpressions;
using HwGen.Hardware;
using HwGen.Spec;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>Changes 100 operators of the emitted Verilog, chosen at random, one at a time.</summary>
public class VerilogMutationTests(ITestOutputHelper log)
{
    private static readonly Dictionary<string, string> Replacements = new()
    {
        [" && "] = " || ",
        [" || "] = " && ",
        [" & "] = " | ",
        [" | "] = " & ",
        [" == "] = " != ",
        [" != "] = " == ",
        [" + "] = " - ",
        [" - "] = " + ",
        [" < "] = " >= ",
        [" << "] = " >> ",
        ["!"] = "",
        ["~"] = "",
    };

    private static readonly Dictionary<string, string> Explained = [];

    private static readonly SystemDescription Small = Systems.Example("system.memory=4KiB cache.size=256 system.line_bytes=16");
    private static readonly SystemDescription Jittery = Small with { Jitter = 127 };

    [Fact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task MutantsOfTheVerilogAreCaught()
    {
        var files = DesignFiles.Of(Small);
        var cycles = (await RunAsync(Small, files, Simulator.Verilator, 200_000)).Passed().Cycles;
        (await RunAsync(Jittery, DesignFiles.Of(Jittery), Simulator.Verilator, 200_000)).Passed();
        var random = new SeededRandom(1);
        var mutants = files
            .Where(file => Examples.IsOfDesign(file.Key))
            .SelectMany(file => Operators(file.Value).Select(found => (File: file.Key, Text: file.Value, found)))
            .OrderBy(_ => random.Next())
            .Take(100)
            .Select(site => new Mutant($"{site.File}: {Context(site.Text, site.found)}", async () =>
            {
                var text = site.Text.Remove(site.found.Index, site.found.Length).Insert(site.found.Index, Replacements[site.found.Value]);
                var changed = new OrderedDictionary<string, string>(files) { [site.File] = text };
                if (!(await RunAsync(Small, changed, Simulator.Icarus, 600)).Passed)
                    return "600 accesses in Icarus";
                var result = await RunAsync(Small, changed, Simulator.Verilator, 200_000);
                if (!result.Passed || result.Cycles != cycles)
                    return result.Passed ? "the cycle count of 200,000 accesses" : "200,000 accesses in Verilator";

                // Some races need a message to be overtaken. Only the top module differs in a design with jitter.
                var jittery = DesignFiles.Of(Jittery);
                jittery[site.File] = jittery[site.File] == site.Text ? text : jittery[site.File];
                return (await RunAsync(Jittery, jittery, Simulator.Verilator, 200_000)).Passed ? null : "200,000 accesses with jitter";
            }));
        await Campaign.RunAsync([.. mutants], sampleStep: 8, Explained, log);
    }

    /// <summary>The operators of the design itself: not those in comments, in observation logic, or in the list of unused bits.</summary>
    private static IEnumerable<Match> Operators(string verilog) =>
        Regex
            .Matches(
                verilog,
                $"//[^\n]*|(?s:`ifdef.*?`endif)|assign unused_bits[^;]*|{string.Join('|', Replacements.Keys.Select(Regex.Escape))}"
            )
            .Where(found => Replacements.ContainsKey(found.Value));

    private static string Context(string text, Match found) =>
        $"{text[(text.LastIndexOf('\n', found.Index) + 1)..found.Index].TrimStart()}[{found.Value.Trim()}]{text[(found.Index + found.Length)..text.IndexOf('\n', found.Index)]}";

    private static async Task<RunResult> RunAsync(
        SystemDescription system,
        OrderedDictionary<string, string> files,
        Simulator simulator,
        int accesses
    )
    {
        using var folder = Lint.Write(files.Select(file => new Hdl.VerilogFile(file.Key, file.Value)));
        return await (await Cosimulator.BuildAsync(system, new(simulator) { RtlFolder = folder.Path })).RunAsync(
            Systems.Random(system, accesses)
        );
    }
}
