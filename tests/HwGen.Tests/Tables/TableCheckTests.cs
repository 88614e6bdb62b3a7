using HwGen.Spec;

namespace HwGen.Tests;

public class TableCheckTests
{
    private readonly Protocol _protocol = Protocols.Ccnuma();

    private Controller Cache => _protocol.Cache;

    private Controller Home => _protocol.Home;

    [Fact]
    public void EveryPairMustBeCovered()
    {
        Home.Rows.Remove(Home.Row("refuse_write_back"));
        Refused("the home does not say what WRBq does in Clearing, Upgrading, ToS, ToM");
    }

    [Fact]
    public void AGuardedRowDoesNotCoverAPair()
    {
        Home.Row("refuse_write_back").If(Flag.TransactionsFull);
        Refused("the home does not say what WRBq does in Clearing");
    }

    [Fact]
    public void ARowThatOthersCoverIsRefusedAtItsLine()
    {
        Cache.On("again", [Cache.State("M")], [Trigger.Load]).Perform();
        Refused("cache row 'again' at TableCheckTests.cs:30 can never apply");
    }

    [Fact]
    public void AReplyCannotWaitForRoomAmongRequests()
    {
        Cache.Row("write_back_refused").Send(_protocol.Message("WRBq"), Node.Home);
        Refused("makes class 'reply' (NAK) wait for room in class 'request' (WRBq), which can close a cycle of full buffers");
    }

    [Fact]
    public void OnlyAMessageWithDataCanFill()
    {
        Cache.Row("upgraded").Fill();
        Refused("cache row 'upgraded' fills the line, but INVp brings no data");
    }

    [Fact]
    public void AMessageNeedsAllOfItsFields()
    {
        Cache.Row("drop_clean").Send(_protocol.Message("CRDq"), Node.Home);
        Refused("must give CRDq exactly its fields: insist");
    }

    [Fact]
    public void AStableStateHasNoTransaction()
    {
        Home.Row("close_read").Set(Home.TransactionFields.Flag("late").Be(true));
        Refused("sets 'late' but ends in S, which has no transaction");
    }

    [Fact]
    public void AProcessorRequestHasNoSender()
    {
        Cache.Row("drop_clean").Send(_protocol.Message("DONE"), Node.Sender);
        Refused("reads the sender, but Evict is not a message");
    }

    [Fact]
    public void AMessageCannotTakeAWay()
    {
        Cache.Row("invalidate_ghost").Goto(Cache.State("S"));
        Refused("needs a way for a line that is absent");
    }

    [Fact]
    public void AStateOfAnotherControllerIsRefused()
    {
        Home.Row("close_read").Goto(Cache.State("S"));
        Refused("names state S of another controller");
    }

    [Fact]
    public void AHitNeedsTheRightsOfItsState()
    {
        Cache.Row("upgrade").Perform();
        Refused("performs an access in S, which does not allow it. Declare the state with Rights.Write");
    }

    [Fact]
    public void AClassCannotWaitForItselfOrAnEarlierOne()
    {
        Cache.Stall([Cache.State("IS")], [_protocol.Message("NAK")], when: true);
        Refused("makes class 'reply' (NAK) wait in IS, where no message of a later class can end the wait, which closes a cycle of waiting");
    }

    private void Refused(string expected) => Assert.Contains(expected, Assert.Throws<ProtocolException>(() => TableChecks.Run(_protocol)).Message, StringComparison.Ordinal);
}
