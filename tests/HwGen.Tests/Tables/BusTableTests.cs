using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>A bus protocol as a user would write it, with the public table language alone.</summary>
public class BusTableTests
{
    private readonly Protocol _protocol = new("one-copy", "A line is in one cache at most", Ordering.PointToPoint);
    private readonly Message _take;
    private readonly State _absent, _owned, _memory;

    public BusTableTests()
    {
        var (bus, cache) = (_protocol.AddBus(), _protocol.Cache);
        _take = bus.Command("Take", "Asks for the line");
        (_absent, _owned, _memory) = (cache.Stable("I", ""), cache.Stable("M", "", Rights.Write), _protocol.Home.Stable("Memory", ""));
    }

    [Fact]
    public async Task ItIsProvedAndRuns()
    {
        var proof = await ProtocolChecker.CheckAsync(Completed(), new());
        Assert.True(proof.Passed, $"{proof}");
        var system = new SystemDescription("one_copy", _protocol) { Nodes = 3, MemoryBytes = 2048, CacheBytes = 128, Bus = new() { Transactions = BusTransactions.Split, Memory = 3 } };
        Assert.Empty((await MemorySystem.CosimulateAsync(system, new() { Accesses = 1500 }, Simulator.Icarus)).Passed().MissedRows);
    }

    [Theory]
    [InlineData("would hold the bus")]
    [InlineData("Put a command on the bus with Request")]
    [InlineData("no bus command triggers it")]
    [InlineData("a memory module is never a master")]
    public void AMistakeIsRefusedWithItsFix(string expected)
    {
        var cache = _protocol.Cache;
        if (expected.StartsWith("would", StringComparison.Ordinal))
            cache.Stall([_owned], [_take], when: true);
        else if (expected.StartsWith("Put", StringComparison.Ordinal))
            cache.On("mistake", [_absent], [Trigger.Load]).Send(_take, Node.Home);
        else if (expected.StartsWith("no bus", StringComparison.Ordinal))
            cache.On("mistake", [_owned], [Trigger.Load]).Supply();
        else
            _protocol.Home.On("mistake", [_memory], [_protocol.AddBus().Done]).Request(_take);
        Assert.Contains(expected, Assert.Throws<ProtocolException>(() => TableChecks.Run(Completed())).Message, StringComparison.Ordinal);
    }

    private Protocol Completed()
    {
        var (bus, cache, home) = (_protocol.AddBus(), _protocol.Cache, _protocol.Home);
        var put = bus.Command("Put", "Writes the line back");
        var (waiting, leaving, gone) = (cache.Transient("IM", ""), cache.Transient("MI", ""), cache.Transient("II", ""));
        cache.On("hit", [_owned], [Trigger.Load, Trigger.Store]).Perform();
        cache.On("miss", [_absent], [Trigger.Load, Trigger.Store]).Request(_take).Goto(waiting);
        cache.On("evict", [_owned], [Trigger.Evict]).Request(put).Goto(leaving);
        cache.Stall([waiting, leaving, gone], [Trigger.Load, Trigger.Store, Trigger.Evict]);
        cache.On("filled", [waiting], [bus.Data]).Fill().Perform().Goto(_owned);
        cache.On("hand_over", [_owned], [_take]).Supply().Goto(_absent);
        cache.On("refuse_while_leaving", [leaving], [_take]).Retry();
        cache.On("put", [leaving], [put]).Flush().Goto(gone);
        cache.On("left", [gone], [bus.Done]).Goto(_absent);
        cache.On("ignore", [_absent, _owned, waiting, gone], [_take, put]);
        cache.Impossible([_absent, _owned, waiting, leaving, gone], [bus.Done, bus.Data]);
        home.On("read", [_memory], [_take]).Supply();
        home.On("listen", [_memory], [put]);
        home.On("write", [_memory], [bus.Data]).Fill();
        home.Impossible([_memory], [bus.Done]);
        return _protocol;
    }
}
