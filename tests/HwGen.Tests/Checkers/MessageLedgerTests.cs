using HwGen.Model;
using HwGen.Spec;

namespace HwGen.Tests;

public class MessageLedgerTests
{
    [Fact]
    public void AMessageCannotArriveTwice()
    {
        var arrive = SendTwo(Ordering.None);
        arrive(0);
        Assert.Contains("handled one twice", Assert.Throws<DesignFaultException>(() => arrive(0)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void MessagesMayOvertakeUnlessTheProtocolNeedsOrder()
    {
        Assert.Equal(1, SendTwo(Ordering.None)(1).Line);
        Assert.Contains(
            "overtook",
            Assert.Throws<DesignFaultException>(() => SendTwo(Ordering.PointToPoint)(1)).Message,
            StringComparison.Ordinal
        );
    }

    /// <summary>Sends messages about lines 0 and 1, and returns a function that lets one of them arrive.</summary>
    private static Func<int, Packet> SendTwo(Ordering ordering)
    {
        var protocol = new Protocol("ping", "", ordering);
        var ping = protocol.Class("there", protocol.Home).Control("Ping", "");
        var pong = protocol.Class("back", protocol.Cache).Control("Pong", "");
        var (absent, idle) = (protocol.Cache.Stable("I", ""), protocol.Home.Stable("Idle", ""));
        protocol.Cache.On("ask", [absent], [Trigger.Load, Trigger.Store]).Send(ping, Node.Home);
        protocol.Cache.On("hear", [absent], [pong]);
        protocol.Home.On("answer", [idle], [ping]).Send(pong, Node.Sender);

        var model = new GoldenModel(new("ping", protocol) { Nodes = 1 });
        var (ledger, cache) = (new MessageLedger(model), model.ControllerAt(0, protocol.Cache));
        for (var line = 0; line < 2; line++)
        {
            ledger.Queue(new(ping, line, cache, 0, [], null) { Receiver = model.ControllerAt(0, protocol.Home) });
            ledger.Leave(
                cache,
                new(model.System, ping.Class)
                {
                    Kind = ping,
                    Line = line,
                    IsLast = true,
                }
            );
        }

        return line =>
        {
            var packet = ledger.Find(model.ControllerAt(0, protocol.Home), ping, new(protocol, protocol.Home) { CauseLine = line });
            ledger.Arrive(packet);
            return packet;
        };
    }
}
