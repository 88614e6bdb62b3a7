namespace HwGen.Tests;

public class PublicTraceTests
{
    private static readonly string[] Caches = CommandResult.Set("cache.size=8KiB cache.ways=8 system.line_bytes=64");
    private static readonly string[] Counters = ["reads", "read_misses", "write_misses", "writebacks", "invalidations"];

    [SkippableTheory]
    [InlineData("cosim", "ccnuma")]
    [InlineData("simulate", "ccnuma")]
    [InlineData("cosim", "futurebus-mesi")]
    [InlineData("simulate", "futurebus-mesi")]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task CannealGivesThePublishedCounters(string command, string example)
    {
        var json = (await RunAsync(command, example, "1MiB", "--serial", "--trace", Repository.PublicData("traces/canneal.trace"))).Json;

        // From the course NC State 506, which published the trace.
        int[][] published =
        [
            [2339, 231, 3, 5, 34],
            [2341, 228, 2, 8, 34],
            [2396, 215, 2, 5, 35],
            [1969, 232, 0, 10, 32],
        ];
        Assert.Equal(
            published,
            json.GetProperty("processors")
                .EnumerateArray()
                .Select(processor => Array.ConvertAll(Counters, name => processor.GetProperty(name).GetInt32()))
        );
    }

    [SkippableFact]
    public async Task CannealPassesWithAllProcessorsAtOnce() =>
        Assert.Equal(
            10_000,
            (await RunAsync("cosim", "ccnuma", "1MiB", "--trace", Repository.PublicData("traces/canneal.trace")))
                .Json.GetProperty("accesses")
                .GetInt32()
        );

    [SkippableFact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task AFilePerProcessorPasses() =>
        Assert.Equal(
            1912,
            (await RunAsync("cosim", "ccnuma", "4MiB", "--trace", Repository.PublicData("traces/four-files")))
                .Json.GetProperty("accesses")
                .GetInt32()
        );

    private static async Task<CommandResult> RunAsync(string command, string example, string memory, params string[] arguments) =>
        (
            await CommandResult.Of([
                command,
                .. Examples.Arguments(example),
                .. Caches,
                "--set",
                $"system.memory={memory}",
                "--json",
                .. arguments,
            ])
        ).Succeeded();
}
