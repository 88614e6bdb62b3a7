using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>Worked examples of the policies of Shin, Kwak, Jhang and Jhon. The columns are LRU, PLRU, KO, KORB and KOM.</summary>
public class ReplacementTests
{
    private static readonly Replacement[] Policies = [Replacement.Lru, Replacement.Plru, Replacement.Ko, Replacement.Korb, Replacement.Kom];

    /// <summary>The ways are filled in order, as owned (M) or shared (S), and then hit. A cell has every way that some draw chooses.</summary>
    [Theory]
    [InlineData("MMSM", "", "0 0 2 2 2")]
    [InlineData("MMMS", "", "0 0 3 012 012")]
    [InlineData("SMMS", "0", "1 2 03 12 3")]
    [InlineData("MSMS", "1", "0 2 13 02 3")]
    [InlineData("MSMS", "10", "2 2 13 2 13")]
    public void AFullSetGivesUpExactlyThePermittedWays(string ways, string hits, string victims)
    {
        string VictimsOf(Replacement policy)
        {
            var shape = new CacheShape("rac", 64, 4, 16, policy, TieBreak.Random);
            var circuit = new Circuit("set");
            var (used, draw) = (circuit.Input("used", 4), circuit.Input("draw", 4));
            var history = circuit.Register("history", VictimChoice.Bits(shape), reset: 0);
            var choice = new VictimChoice(shape, history);
            circuit.When(used != 0, () => history.Assign(choice.AfterUsing(used)));
            var victim = circuit.Expose(
                "victim",
                choice.Among(used.Shape.Of(0b1111), Value.Concat(ways.Select(way => Shape.Bits(1).Of(way == 'M' ? 1 : 0))), draw)
            );

            using var bench = new TestBench(circuit, Simulator.Icarus);
            foreach (var way in $"0123{hits}")
            {
                bench.Set(used, 1 << (way - '0'));
                bench.Step();
            }

            SortedSet<int> chosen = [];
            for (var number = 0; number < 16; number++)
            {
                bench.Set(draw, number);
                chosen.Add(Enumerable.Range(0, 4).Single(way => bench.Read(victim) == 1 << way));
            }

            return string.Concat(chosen);
        }

        Assert.Equal(victims, string.Join(' ', Policies.Select(VictimsOf)));
    }

    [Fact]
    public async Task AnInvalidWayIsTakenFirst()
    {
        foreach (var policy in Policies)
        {
            // The other processor's store takes the line in way 2.
            var system = Examples.System(
                $"ccnuma system.nodes=2 system.line_bytes=16 system.memory=512 cache.size=64 cache.ways=4 cache.replacement={policy}"
            );
            (int, Access)[] accesses = [.. Accesses("aBcD"), (1, Accesses("C").Single().Access), .. Accesses("ae")];
            var lastWay = -1;
            await Systems.OneByOneAsync(system, Simulator.Icarus, accesses, 10, decision =>
                lastWay = decision.Row.Name == "load_filled" ? decision.Copy.Way : lastWay
            );
            Assert.Equal(2, lastWay);
        }
    }

    /// <summary>A capital is a store. Under KO, T1 leaves three ways owned, and all its reads then share the fourth.</summary>
    [Theory]
    [InlineData("cache", "AbcdEFghghgh", "8/1 8/1 12/0 8/1 8/1", "0123 0213 12333333 1203 1230")]
    [InlineData("rac", "AbcdEFghghgh", "8/1 8/1 12/0 8/1 8/1", "0123 0213 12333333 1203 1230")]
    [InlineData("cache", "AbcdgbcEEddbEh", "8/1 7/1 9/0 9/1 10/0", null)]
    [InlineData("rac", "AbcdgbcEEddbEh", "8/1 7/1 9/0 9/1 10/0", null)]
    [Trait(Paper.Trait, Paper.Recorded)]
    public async Task ATraceHasItsMissesAndWriteBacks(string section, string trace, string counts, string? victims)
    {
        List<(string Counts, string Victims)> results = [];
        foreach (var policy in Policies)
        {
            var system = Examples.System(
                $"ccnuma system.nodes=2 system.line_bytes=16 system.memory=512 cache.size=16 cache.ways=1 {section}.size=64 {section}.ways=4 {section}.replacement={policy} {section}.tie_break=lowest"
            );
            List<(string Row, int Way)> rows = [];
            await Systems.OneByOneAsync(system, Simulator.Icarus, Accesses(trace), 10, decision =>
                rows.AddRange(decision.Controller.Table.Name == section ? [(decision.Row.Name, decision.Copy.Way)] : [])
            );
            results.Add(
                (
                    $"{rows.Count(fired => fired.Row is "load_miss" or "store_miss")}/{rows.Count(fired => fired.Row == "write_back")}",
                    string.Concat(rows.Where(fired => fired.Row is "drop_clean" or "write_back").Select(fired => fired.Way))
                )
            );
        }

        if (section == "rac")
        {
            Paper.Replacement.Measured(
                $"Misses/write-backs of the trace {trace}, where a capital is a store: LRU, PLRU, KO, KORB, KOM",
                $"By its rules, {counts}",
                string.Join(' ', results.Select(result => result.Counts))
            );
        }

        Assert.Equal(counts, string.Join(' ', results.Select(result => result.Counts)));
        if (victims is not null)
            Assert.Equal(victims, string.Join(' ', results.Select(result => result.Victims)));
    }

    /// <summary>Each letter is a line of node 1, which processor 0 accesses.</summary>
    private static IEnumerable<(int Processor, Access Access)> Accesses(string letters) =>
        letters
            .Select(letter => (Letter: letter, Address: 16 + (32 * (char.ToLowerInvariant(letter) - 'a'))))
            .Select(next => (0, char.IsUpper(next.Letter) ? Systems.Store(next.Address) : Systems.Load(next.Address)));
}
