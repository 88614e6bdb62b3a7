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
        [" && "] = " || ", [" || "] = " && ", [" & "] = " | ", [" | "] = " & ", [" == "] = " != ", [" != "] = " == ",
        [" + "] = " - ", [" - "] = " + ", [" < "] = " >= ", [" << "] = " >> ", ["!"] = "", ["~"] = "",
    };

    private static readonly Dictionary<string, string> Explained = new()
    {
    };

    private static readonly SystemDescription Small = Systems.Example("system.memory=4KiB cache.size=256 system.line_bytes=16");

    [Fact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task MutantsOfTheVerilogAreCaught()
    {
        var files = DesignFiles.Of(new(Small));
        var cycles = (await RunAsync(files, Simulator.Verilator, 200_000)).Passed().Cycles;
        var random = new SeededRandom(1);
        var mutants = files.Where(file => file.Key.EndsWith(".v", StringComparison.Ordinal))
            .SelectMany(file => Operators(file.Value).Select(found => (File: file.Key, Text: file.Value, found)))
            .OrderBy(_ => random.Next())
            .Take(100)
            .Select(site => new Mutant($"{site.File}: {Context(site.Text, site.found)}", async () =>
            {
                var changed = new OrderedDictionary<string, string>(files) { [site.File] = site.Text.Remove(site.found.Index, site.found.Length).Insert(site.found.Index, Replacements[site.found.Value]) };
                if (!(await RunAsync(changed, Simulator.Icarus, 600)).Passed)
                    return "600 accesses in Icarus";
                var result = await RunAsync(changed, Simulator.Verilator, 200_000);
                return !result.Passed ? "200,000 accesses in Verilator" : result.Cycles != cycles ? "the cycle count of that run" : null;
            }));
        await Campaign.RunAsync([.. mutants], sampleStep: 8, Explained, log);
    }

    /// <summary>The operators of the design itself: not those in comments, in observation logic, or in the list of unused bits.</summary>
    private static IEnumerable<Match> Operators(string verilog) =>
        Regex.Matches(verilog, $"//[^\n]*|(?s:`ifdef.*?`endif)|assign unused_bits[^;]*|{string.Join('|', Replacements.Keys.Select(Regex.Escape))}").Where(found => Replacements.ContainsKey(found.Value));

    private static string Context(string text, Match found) =>
        $"{text[(text.LastIndexOf('\n', found.Index) + 1)..found.Index].TrimStart()}[{found.Value.Trim()}]{text[(found.Index + found.Length)..text.IndexOf('\n', found.Index)]}";

    private static async Task<RunResult> RunAsync(OrderedDictionary<string, string> files, Simulator simulator, int accesses)
    {
        using var folder = Lint.Write(files.Select(file => new Hdl.VerilogFile(file.Key, file.Value)));
        return await (await Cosimulator.BuildAsync(Small, new(simulator) { RtlFolder = folder.Path })).RunAsync(Systems.Random(Small, accesses));
    }
}
