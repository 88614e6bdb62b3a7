using HwGen.Hardware;
using HwGen.Spec;

namespace HwGen.Verification;

// The taps of injectors, commits and rollbacks.
internal sealed partial class SystemHost
{
    private Handler Passing(TapSource link)
    {
        var fields = FieldsOf(LinkInjector.EventOf(_bench.System.Shapes));
        var receiver = _run.Model.ControllerAt(link.Number, link.Class!.Receiver);
        return words =>
        {
            var fault = (LinkFault)fields[1].Number(words);
            var isLost = fault == LinkFault.Drop || (fault == LinkFault.Corrupt && _run.Model.System.HasCrc);
            var packet = _follower.Messages.Pass(receiver, link.Class, fields[0].Number(words), isLost);
            if (fault != LinkFault.None)
                _run.Model.Statistics.Faults.Hit(fault, packet, isLost, Cycle);
        };
    }

    private Handler Recovering(BitField[] fields) =>
        words =>
        {
            var recovery = _run.Model.Recovery!;
            var sets = new HashSet<int>[4];
            for (var i = 0; i < sets.Length; i++)
                sets[i] = [.. fields[i].Datum(words).Members()];
            foreach (var caller in sets[0])
                recovery.Call(caller);
            if (sets[2].Count + sets[3].Count > 0)
                recovery.Settle(sets[3].Count > 0 ? sets[3] : sets[2], rollsBack: sets[3].Count > 0, Cycle);
            foreach (var failed in sets[1])
                recovery.Fail(failed, Cycle);
            if (fields[4].Number(words) == 1)
                recovery.End(Cycle);
        };

    private Handler Staging(BitField[] fields) =>
        words =>
        {
            if (fields[0].Number(words) == 1)
                _run.Model.Checkpoints!.Enter((Stage)fields[1].Number(words), Cycle);
            foreach (var failed in fields[2].Datum(words).Members())
                _run.Model.Checkpoints!.Fail(failed, isForGood: fields[3].Number(words) == 1, Cycle);
        };
}
