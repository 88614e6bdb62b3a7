using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>The values of a test's observed variables, how often they appeared, and all variables of a run that gave them and is forbidden, if any is.</summary>
internal sealed record LitmusOutcome(LitmusState State, long Count, LitmusState? Forbidden)
{
    public bool IsForbidden => Forbidden is not null;
}

/// <param name="Test">The test.</param>
/// <param name="Outcomes">What the hardware showed.</param>
/// <param name="Unseen">What the memory model allows but the hardware did not show.</param>
/// <param name="Failure">A hang, or a breach of the port protocol.</param>
internal sealed record LitmusResult(LitmusTest Test, List<LitmusOutcome> Outcomes, List<LitmusState> Unseen, Failure? Failure)
{
    public bool Passed => Failure is null && !Outcomes.Exists(outcome => outcome.IsForbidden);

    public int AllowedSeen => Outcomes.Count(outcome => !outcome.IsForbidden);

    /// <summary>Whether the test's own condition holds of these runs, as herd would report it. It does not decide a pass.</summary>
    public bool ConditionHolds =>
        Outcomes.Select(outcome => Test.Condition(variable => outcome.State.Values[Test.Observed.IndexOf(variable)])).ToList() is var holds
        && Test.Quantifier switch
        {
            Quantifier.Exists => holds.Contains(true),
            Quantifier.NotExists => !holds.Contains(true),
            _ => !holds.Contains(false),
        };
}

/// <summary>Runs a litmus test on the hardware, and judges it by its outcomes alone: the golden model plays no part.</summary>
internal static class LitmusRunner
{
    private const int RunsPerReset = 2000;

    public static void RequireRoom(LitmusTest test, SystemDescription system)
    {
        if (test.Threads.Count > system.Processors)
        {
            throw new InputException(
                $"{test.Path}: this test has {test.Threads.Count} threads, but the system has {system.Processors} processors. Add --set system.nodes={test.Threads.Count}."
            );
        }

        if (test.Locations.Count() > system.MemoryBytes / system.WordBytes)
            throw new InputException($"{test.Path}: this test has more locations than memory has words. Raise system.memory.");
    }

    public static async Task<LitmusResult> RunAsync(
        LitmusTest test,
        Cosimulator hardware,
        long runs,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var allowed = test.Allowed(hardware.System.Protocol.Consistency, cancellation);
        LitmusState Observed(LitmusState state) =>
            new([.. test.Observed.Select(variable => state.Values[test.Variables.IndexOf(variable)])]);

        // A test's runs depend on its name, not on which other tests are run with it.
        var random = new SeededRandom(seed, test.Name.Aggregate(0UL, (hash, character) => (hash * 131) + character));
        Dictionary<LitmusState, long> counts = [];
        Failure? failure = null;
        for (long done = 0; done < runs && failure is null; done += RunsPerReset)
        {
            var script = new LitmusScript(hardware.System);
            var batch = Enumerable
                .Range(0, (int)Math.Min(runs - done, RunsPerReset))
                .Select(_ => new LitmusRun(test, script, random))
                .ToList();
            failure = (
                await hardware.RunAsync(script.Workload, new() { Finished = script.Record, OnlyWatches = true }, cancellation: cancellation)
            ).Failure;
            foreach (var state in batch.Where(_ => failure is null).Select(run => run.Outcome()))
                counts[state] = counts.GetValueOrDefault(state) + 1;
        }

        // Every register and location is judged, not only those that the condition names.
        var outcomes = counts
            .GroupBy(seen => Observed(seen.Key))
            .Select(same => new LitmusOutcome(
                same.Key,
                same.Sum(seen => seen.Value),
                same.Select(seen => seen.Key).FirstOrDefault(state => !allowed.Contains(state))
            ))
            .OrderBy(outcome => string.Join(',', outcome.State.Values), StringComparer.Ordinal)
            .ToList();
        return new(test, outcomes, [.. allowed.Select(Observed).Except(outcomes.Select(outcome => outcome.State))], failure);
    }
}
