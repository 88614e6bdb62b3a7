using CsCheck;
using HwGen.Model;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

public class MemoryCheckerTests
{
    private const ulong A = 0x11111111,
        B = 0x22222222;
    private static readonly SystemDescription System = Systems.Example();

    [Fact]
    public void AStaleValueIsCaught() => Caught("cannot have held", Store(0, A, 1, 2), Store(0, B, 3, 4), Load(1, A, 5, 6));

    [Fact]
    public void AValueThatNobodyWroteIsCaught() => Caught("cannot have held", Store(0, A, 1, 2), Load(1, A + 1, 3, 4));

    [Fact]
    public void AValueFromTheFutureIsCaught() => Caught("cannot have held", Load(1, A, 1, 2), Store(0, A, 3, 4));

    [Fact]
    public void AnOldValueAfterANewOneIsCaught() => Caught("cannot have held", Store(0, A, 1, 20), Load(1, A, 2, 3), Load(2, 0, 4, 5));

    [Fact]
    public void ALoadThatPassesItsOwnStoreIsCaught() => Caught("cannot have held", Store(0, A, 1, 5), Load(0, 0, 2, 6));

    [Fact]
    public void IgnoredByteEnablesAreCaught() =>
        Caught("cannot have held", new(0, new(AccessOp.Store, 0, A, 0b0011), default, 1, 2), Load(1, A, 3, 4));

    [Fact]
    public void ALostAdditionIsCaught() =>
        Caught(
            "was not atomic",
            new(0, new(AccessOp.FetchAdd, 0, 1, 0xf), new(0), 1, 5),
            new(1, new(AccessOp.FetchAdd, 0, 1, 0xf), new(0), 1, 6)
        );

    [Fact]
    public void AMissingErrorIsCaught() => Caught("error flag", new FinishedAccess(0, new(AccessOp.Load, 1 << 20), new(0), 1, 2));

    [Fact]
    public void HistoriesOfAnIdealMemoryPass() => Gen.ULong.ForSeeded(seed => Replay(IdealHistory(new(seed))), cases: 200);

    [Fact]
    public void TheSerialOrderCheckerCatchesWhatOverlapHides()
    {
        // The load overlaps the store, so by the ports alone either value would do.
        var checker = new SerialOrderChecker(System);
        var load = new Access(AccessOp.Load, 0);
        checker.Accepted(0, new(AccessOp.Store, 0, A, 0xf));
        checker.Accepted(1, load);
        checker.Performed(0, fails: false);
        checker.Performed(1, fails: false);
        Assert.Equal($"0x{A:x}", Assert.Throws<DesignFaultException>(() => checker.Answered(1, load, new(0))).Expected);
    }

    private static FinishedAccess Store(int processor, ulong value, long start, long end) =>
        new(processor, new(AccessOp.Store, 0, value, 0xf), default, start, end);

    private static FinishedAccess Load(int processor, ulong value, long start, long end) =>
        new(processor, new(AccessOp.Load, 0), new(value), start, end);

    private static void Caught(string expected, params FinishedAccess[] history) =>
        Assert.Contains(expected, Assert.Throws<DesignFaultException>(() => Replay(history)).Message, StringComparison.Ordinal);

    private static void Replay(IReadOnlyList<FinishedAccess> history)
    {
        var checker = new MemoryChecker(System);
        var events = history.SelectMany(access =>
            new[] { (Cycle: access.Start, IsRequest: true, access), (Cycle: access.End, IsRequest: false, access) }
        );
        foreach (var (cycle, isRequest, (processor, access, response, _, _)) in events.OrderBy(item => item.Cycle))
        {
            if (isRequest)
                checker.Accepted(processor, access, cycle);
            else
                checker.Answered(processor, access, response, cycle);
        }

        checker.CatchUp();
    }

    /// <summary>Accesses that take effect one per cycle, with requests and responses spread around that. Few values, so that they repeat.</summary>
    private static List<FinishedAccess> IdealHistory(SeededRandom random)
    {
        var memory = new ulong[2];
        var (starts, ends) = (new long[System.Nodes], new long[System.Nodes]);
        List<FinishedAccess> history = [];
        for (long cycle = 100; cycle < 400; cycle++)
        {
            var (processor, word) = (random.Below(System.Nodes), random.Below(2));
            var op = random.Pick(AccessOp.Load, AccessOp.Load, AccessOp.Store, AccessOp.Swap, AccessOp.FetchAdd);
            var access = new Access(
                op,
                (uint)word * 4,
                random.Next() & random.Pick(0x01010101UL, 0xffffffffUL),
                (byte)random.Pick(15, random.Below(16))
            );
            starts[processor] = Math.Max(starts[processor] + 1, cycle - 1 - random.Below(random.Pick(2, 30)));
            ends[processor] = Math.Max(ends[processor] + 1, cycle + random.Below(random.Pick(2, 30)));
            history.Add(new(processor, access, new(access.Reads ? memory[word] : 0), starts[processor], ends[processor]));
            memory[word] = access.Apply(memory[word]);
        }

        return history;
    }
}
