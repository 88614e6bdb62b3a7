using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>Each rule of the protocol checkers, on a few clocks of signals. A signal that a clock does not name is 0.</summary>
public class BusCheckerTests
{
    private const string Write = "awvalid awready wvalid wready wlast";

    [Theory]
    [InlineData("| wvalid wready | wvalid wready wlast | awvalid awlen | awvalid awready awlen | bvalid | bvalid bready", null)]
    [InlineData("| arvalid arready arlen | arvalid arready arid | rvalid rready | rvalid rready rlast rid | rvalid rready rlast", null)]
    [InlineData("arvalid arready", "ARVALID must be low at the end of reset")]
    [InlineData("| awvalid |", "AWVALID must stay high until AWREADY")]
    [InlineData("| wvalid | wvalid wdata", "the W channel must not change while it waits")]
    [InlineData("| arvalid arburst=3", "ARBURST must not be the reserved value")]
    [InlineData("| awvalid awsize=3", "AWSIZE must not exceed the bus")]
    [InlineData("| arvalid arburst arsize=2 arlen araddr=4092", "an AR burst must not cross 4 KiB")]
    [InlineData($"| {Write} | bvalid bresp", "only an exclusive access may get EXOKAY")]
    [InlineData("| arvalid arready rvalid rlast", "read data must follow an address with its ID")]
    [InlineData("| arvalid arready | rvalid rlast rid", "read data must follow an address with its ID")]
    [InlineData("| arvalid arready arlen | rvalid rlast", "RLAST must mark the last beat of its burst")]
    [InlineData($"| {Write} awlen |", "WLAST must mark the last beat of its burst")]
    [InlineData("| awvalid awready wvalid wready |", "WLAST must mark the last beat of its burst")]
    [InlineData("| awvalid awready | bvalid", "a write response must follow the address and the last data")]
    [InlineData($"| {Write} | bvalid bready | bvalid", "a write response must follow the address and the last data")]
    public void TheAxiCheckerReportsTheFirstRuleThatIsBroken(string clocks, string? rule) =>
        Assert.Equal(rule, FirstBroken(top => AxiPort.Full(top, "bus", Systems.Example(), isManager: false), clocks));

    [Theory]
    [InlineData(false, "| cyc stb | cyc stb ack | cyc stb err | cyc stb |", null)]
    [InlineData(true, "| cyc stb stall | cyc stb | cyc stb adr | cyc ack | cyc err", null)]
    [InlineData(false, "cyc", "CYC and STB must be low at the end of reset")]
    [InlineData(false, "| stb", "STB needs CYC")]
    [InlineData(false, "| cyc stb | cyc stb adr", "a request must not change while it waits")]
    [InlineData(true, "| cyc stb stall | cyc", "a request must not change while it waits")]
    [InlineData(false, "| cyc stb ack err", "ACK and ERR must not come together")]
    [InlineData(true, "| cyc stb | ack", "ACK and ERR need CYC")]
    [InlineData(false, "| cyc stb ack | cyc ack", "each ACK or ERR must answer a request")]
    [InlineData(true, "| cyc stb | | cyc ack", "each ACK or ERR must answer a request")]
    public void TheWishboneCheckerReportsTheFirstRuleThatIsBroken(bool isPipelined, string clocks, string? rule) =>
        Assert.Equal(rule, FirstBroken(top => WishbonePort.Create(top, "bus", Systems.Example(), isPipelined, isManager: false), clocks));

    private static string? FirstBroken(Func<Circuit, IBusPort> declare, string clocks)
    {
        var checker = BusChecker.Watch(new("top"), "checker", declare(new("like"))).Circuit;
        var inputs = checker.Ports.Where(port => port.Kind == SignalKind.Input).ToList();
        static string NameOf(Signal port) =>
            port
                .Name.Replace("request_", "", StringComparison.Ordinal)
                .Replace("reply_", "", StringComparison.Ordinal)
                .Replace("_", "", StringComparison.Ordinal);
        using var bench = new TestBench(checker);
        foreach (var clock in clocks.Split('|'))
        {
            inputs.ForEach(port => bench.Set(port, 0));
            foreach (var setting in clock.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(text => $"{text}=1".Split('=')))
            {
                bench.Set(
                    inputs.Single(port => NameOf(port) == setting[0]),
                    int.Parse(setting[1], System.Globalization.CultureInfo.InvariantCulture)
                );
            }

            var broken = bench.Read(checker.Violations);
            if (!broken.IsZero)
                return checker.Rules[(int)System.Numerics.BigInteger.TrailingZeroCount(broken)];
            bench.Step();
        }

        return null;
    }
}
