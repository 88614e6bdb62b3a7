using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>
/// A system with a tester on each processor's port, for an FPGA or any simulator. In each round the processors write interleaved
/// words of twice a cache's size, then all add 1 to every word at once, and then each reads them all back.
/// </summary>
internal sealed class SelfTest : Circuit
{
    private const int RoundsToPass = 2;

    /// <summary>So many rollbacks without a commit count as a hang.</summary>
    private const int MostRollbacks = 1024;

    public SelfTest(SystemCircuit system)
        : base(
            $"{system.Name}_self_test",
            $"Tests the system without end. passed_o rises after {RoundsToPass} rounds; a wrong word, an error or a hang raises failed_o until reset."
        )
    {
        var described = system.Shapes.System;
        var bytes = 1 << int.Log2(Math.Min(2 * described.CacheBytes, described.MemoryBytes));
        var surroundings = new Surroundings(this, system, Math.Max(bytes, described.LineBytes));
        if (system.Load is { } load)
            surroundings.Design[load].Assign(load.Shape.Of(0));
        if (system.Drain is var (drain, _))
            surroundings.Design[drain].Assign(false);

        var (phase, round, begins) = (
            Register("phase", EnumShape.For<Phase>(), Phase.Write),
            Register("round", 4, reset: 0),
            Register("begins", 1, reset: 0)
        );
        var tester = new Tester(system.Shapes, bytes / described.WordBytes);
        var testers = surroundings.Processors.Select((_, number) => Instantiate($"tester{number}", tester)).ToList();
        foreach (var (number, (instance, (requests, responses))) in testers.Zip(surroundings.Processors).Index())
        {
            instance.Set(tester.Number, number);
            (instance[tester.Phase], instance[tester.Round]).Assign(phase, round);
            instance[tester.Begins].Assign(begins);
            instance[tester.Requests].Feed(requests);
            responses.Feed(instance[tester.Responses]);
        }

        var (hasPassed, hasFailed) = (Register("has_passed", 1, reset: 0), Register("has_failed", 1, reset: 0));
        var (activity, faults) = (surroundings.Processors.Select(port => port.Responses.Moves).ToList(), new List<Value>());
        if (tester.Points is not null)
        {
            var (savesPhase, isFutile) = FollowRollbacks(testers, surroundings.Commits);
            activity.Add(savesPhase);
            faults.Add(isFutile);
        }

        var (done, advances) = (testers.Select(instance => instance[tester.IsDone]), begins);
        if (tester.Loss is not null)
        {
            // The lost node may have left words unwritten.
            var (lost, isRecent) = FollowLoss(testers, surroundings.Commits, begins & (phase != Phase.Add));
            done = done.Select((isDone, number) => isDone | lost[number]);
            advances &= !(isRecent & (phase == Phase.Write));
        }

        begins.Assign(Value.All(done) & !begins);
        When(
            advances,
            () => phase.Assign(Logic.FirstOf((phase == Phase.Write, Phase.Add), (phase == Phase.Add, Phase.Read), (true, Phase.Write)))
        );
        When(begins & (phase == Phase.Read), () => (round, hasPassed).Assign(round + 1, hasPassed | (round == RoundsToPass - 1)));

        var silence = Register("silence", Shape.Below(Math.Max(2 * described.SweepCycles, 1 << 15)).Width + 1, reset: 0);
        silence.Assign(Wires.Drive(!Delay("is_answered", Value.Any(activity), reset: 0), silence + 1));
        hasFailed.Assign(
            Value.Any([
                hasFailed,
                surroundings.Error,
                silence[silence.Width - 1],
                .. testers.Select(instance => instance[tester.Fails]),
                .. faults,
            ])
        );
        (Passed, Failed) = (Expose("passed", hasPassed & !hasFailed), Expose("failed", hasFailed));
    }

    internal enum Phase
    {
        Write,
        Add,
        Read,
    }

    public Value Passed { get; }

    public Value Failed { get; }

    /// <summary>Returns whether a tester commits the end of its phase, and whether the failures leave no time to commit.</summary>
    private (Value SavesPhase, Value IsFutile) FollowRollbacks(List<Instance<Tester>> testers, IReadOnlyList<CommitPorts> ports)
    {
        var points = testers[0].Circuit.Points!;
        foreach (var (tester, own) in testers.Zip(ports))
        {
            (tester[points.Committed], tester[points.RolledBack]).Assign(own.Committed, own.RolledBack);
            When(tester[points.Calls], () => own.Commit.Assign(true));
        }

        var rollbacks = Register("rollbacks", Shape.Below(MostRollbacks + 1), reset: 0);
        When(Value.Any(ports.Select(own => own.RolledBack)), () => rollbacks.Assign(rollbacks + 1));
        When(Value.Any(ports.Select(own => own.Committed)), () => rollbacks.Assign(0));
        return (Value.Any(testers.Select(tester => tester[points.Calls] & tester[points.Committed])), rollbacks == MostRollbacks);
    }

    /// <summary>Returns a bit for the node that is lost. All roll back together, so it is the one that does not.</summary>
    private (Value Lost, Value IsRecent) FollowLoss(List<Instance<Tester>> testers, IReadOnlyList<CommitPorts> ports, Value endsRecency)
    {
        var (rolled, lost) = (Let("rolled", Value.Concat(ports.Select(own => own.RolledBack))), Register("lost", ports.Count, reset: 0));
        var (isRecent, loss) = (Register("is_recent", 1, reset: 0), testers[0].Circuit.Loss!);
        When(endsRecency, () => isRecent.Assign(false));
        When(rolled.AnyBit() & (~rolled != lost), () => (lost, isRecent).Assign(~rolled, true));
        foreach (var tester in testers)
        {
            (tester[loss.HasHappened], tester[loss.Node]).Assign(lost.AnyBit(), Logic.IndexOf(lost));
            tester[loss.IsRecent].Assign(isRecent);
        }

        return (lost, isRecent);
    }
}
