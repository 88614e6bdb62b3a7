using HwGen.Verification;

namespace HwGen.Tests;

public class GeometryTests
{
    [Theory]
    [MemberData(nameof(Systems.Geometries), MemberType = typeof(Systems))]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task EveryGeometryPassesInIcarus(string settings)
    {
        var system = Systems.Example(settings);
        Assert.Equal(600, (await Systems.CosimulateAsync(system, Simulator.Icarus, Systems.Random(system, 600))).Passed().Accesses);
    }

    [Theory]
    [MemberData(nameof(Systems.Geometries), MemberType = typeof(Systems))]
    public async Task EveryGeometryPassesOnTheBuiltinSimulator(string settings)
    {
        var system = Systems.Example(settings);
        Assert.Equal(10_000, (await Systems.CosimulateAsync(system, Simulator.Builtin, Systems.Random(system, 10_000))).Passed().Accesses);
    }

    [Theory]
    [MemberData(nameof(Systems.Geometries), MemberType = typeof(Systems))]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task EveryGeometryPassesInVerilator(string settings)
    {
        var system = Systems.Example(settings);
        Assert.Equal(
            100_000,
            (await Systems.CosimulateAsync(system, Simulator.Verilator, Systems.Random(system, 100_000))).Passed().Accesses
        );
    }

    [Fact]
    [Trait(Repository.Duration, Repository.Long)]
    public async Task NoNodeOfALargeRingStarvesOnAHotSpot()
    {
        var system = Systems.Example("system.nodes=16 network.topology=ring");
        (await Systems.CosimulateAsync(system, Simulator.Verilator, Systems.Random(system, 50_000))).Passed();
        var result = (
            await Systems.CosimulateAsync(system, Simulator.Verilator, Patterns.Create("hot-spot", new(system, 50_000, 1)))
        ).Passed();

        // A request can be third at its port, and each can find every other node ahead of it, at about 70 cycles a turn.
        Assert.InRange(result.LongestLatency, 1, 3 * 16 * 70);
    }
}
