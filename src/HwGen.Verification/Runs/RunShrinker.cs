using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Cuts a failing run down to a few requests that still fail.</summary>
internal static class RunShrinker
{
    /// <summary>A fault late in a long run is looked for only in this many requests before it.</summary>
    private const int LongestWindow = 100_000;

    /// <summary>Null if no part of the run fails by itself. When the time is up, it returns the shortest found so far.</summary>
    /// <param name="workload">A new copy of the workload that failed.</param>
    /// <param name="failed">Its result.</param>
    /// <param name="run">Runs a workload from reset.</param>
    /// <param name="timeLimit">For all trials together.</param>
    public static List<(int Processor, Stimulus Stimulus)>? Shrink(
        Workload workload,
        RunResult failed,
        Func<Workload, RunResult> run,
        TimeSpan timeLimit
    )
    {
        var deadline = DateTime.UtcNow + timeLimit;
        List<(int Processor, Stimulus Stimulus)>? best = null;
        bool Fails(List<(int Processor, Stimulus Stimulus)> trial)
        {
            if (DateTime.UtcNow > deadline)
                throw new TimeoutException();
            trial = workload.IsSerial
                ? [.. trial.Select((request, turn) => (request.Processor, request.Stimulus with { Turn = (uint)turn }))]
                : trial;
            var fails = run(Script.Of(trial)).Failure is { } failure && failure.IsHang == failed.Failure!.IsHang;
            best = fails ? trial : best;
            return fails;
        }

        try
        {
            // Most faults need only the last few requests, so those are tried first.
            var requests = LastRequests(workload, failed.Accepted);
            for (var length = 32L; !Fails([.. requests.TakeLast((int)length)]); length *= 4)
            {
                if (length >= requests.Count)
                    return null;
            }

            Shrinking.Minimize(best!, Fails);
            for (var i = 0; i < best!.Count; i++)
            {
                if (best[i] is (var processor, { Gap: > 0 } or { Hold: > 0 }))
                    Fails([.. best[..i], (processor, best[i].Stimulus with { Gap = 0, Hold = 0 }), .. best[(i + 1)..]]);
            }

            Shrinking.Minimize(best, Fails);
        }
        catch (TimeoutException)
        {
            // The best so far stands.
        }

        return best;
    }

    /// <summary>What each processor had sent, and one more that it may have been offering, ordered so that all end together.</summary>
    private static List<(int Processor, Stimulus Stimulus)> LastRequests(Workload workload, IReadOnlyList<long> accepted)
    {
        List<(long Order, int Processor, Stimulus Stimulus)> requests = [];
        foreach (var (processor, sent) in accepted.Index())
        {
            var count = Math.Min(sent + 1, workload.CountOf(processor));
            for (long i = 0; i < count; i++)
            {
                var stimulus = workload.Request(processor, i);
                if (count - i <= LongestWindow / accepted.Count)
                    requests.Add((stimulus.Turn ?? (i - count), processor, stimulus));
            }
        }

        return [.. requests.OrderBy(request => request.Order).Select(request => (request.Processor, request.Stimulus))];
    }
}
