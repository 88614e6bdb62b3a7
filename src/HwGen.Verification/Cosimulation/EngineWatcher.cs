using System.Numerics;
using HwGen.Hardware;
using HwGen.Model;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// Follows one programmable engine twice over: each instruction against the instruction-level model, and each commit against
/// the table. It also times the handlers.
/// </summary>
internal sealed class EngineWatcher
{
    private readonly ControllerModel _controller;
    private readonly Follower _follower;
    private readonly GoldenModel _golden;
    private readonly EngineModel _model;
    private readonly CommitDecoder _commits;
    private readonly ObservedStep _step = new();
    private readonly BigInteger[] _given = new BigInteger[(int)Register.T0];
    private readonly BitField _entry,
        _resumes,
        _outbox,
        _address,
        _retires,
        _stops,
        _hasRoom,
        _target;
    private readonly BitField[] _givenBits,
        _stagedBits,
        _resultBits;
    private (long Dispatched, long? FirstSend, int Instructions, string Row) _run;

    public EngineWatcher(EngineShapes shapes, EngineProgram program, ControllerModel controller, Follower follower, GoldenModel golden)
    {
        (Machine, _controller, _follower, _golden, _model, _commits) = (
            program.Machine,
            controller,
            follower,
            golden,
            new(program),
            new(shapes, program.Machine)
        );
        (_entry, _resumes, _outbox) = (
            BitField.Of(shapes.Dispatch, "entry"),
            BitField.Of(shapes.Dispatch, "resumes"),
            BitField.Of(shapes.Dispatch, "outbox")
        );
        BitField OfStep(params string[] path) => BitField.Of(shapes.Step, path);
        (_address, _retires, _stops, _hasRoom, _target) = (
            OfStep("address"),
            OfStep("retires"),
            OfStep("stops"),
            OfStep("has_room"),
            OfStep("target")
        );
        _givenBits = [.. shapes.Given.Fields.Select(field => BitField.Of(shapes.Dispatch, "given", field.Name))];
        _stagedBits = [.. shapes.Staged.Fields.Select(field => OfStep("staged", field.Name))];
        _resultBits = [.. Enumerable.Range(0, Machine.Issue).Select(slot => OfStep("results", $"{slot}"))];
    }

    public Machine Machine { get; }

    public void Dispatch(ReadOnlySpan<uint> words, long cycle)
    {
        for (var i = 0; i < _givenBits.Length; i++)
            _given[(int)Register.Line + i] = _givenBits[i].Bits(words);
        var resumes = _resumes.Number(words) == 1;
        _run = (cycle, null, 0, resumes ? HandlerStatistics.Resumed : HandlerStatistics.Retried);
        if (resumes)
            _model.Resume(_outbox.Number(words), _given);
        else
            _model.Dispatch(_entry.Number(words), _given);
    }

    public void Commit(ReadOnlySpan<uint> words, long cycle) => _run.Row = _follower.Row(_controller, _commits.Decode(words), cycle).Name;

    public void Step(ReadOnlySpan<uint> words, long cycle)
    {
        (_step.Address, _step.Target) = (_address.Number(words), _target.Bits(words));
        (_step.Retires, _step.Stops, _step.HasRoom) = (_retires.Number(words) == 1, _stops.Number(words) == 1, _hasRoom.Number(words) == 1);
        for (var i = 0; i < _stagedBits.Length; i++)
            _step.Staged[(int)Register.Line + i] = _stagedBits[i].Bits(words);
        for (var i = 0; i < _resultBits.Length; i++)
            _step.Results[i] = _resultBits[i].Bits(words);
        try
        {
            if (_model.Step(_step).Post is not null && _step.Retires)
                _run.FirstSend ??= cycle;
        }
        catch (DesignFaultException fault)
        {
            fault.Node = _controller.Node;
            fault.Row = $"the {_controller.Table.Name}'s engine";
            throw;
        }

        _run.Instructions++;
        if (!_step.Stops)
            return;

        // The line was looked up in the cycle before the dispatch.
        var occupancy = cycle - (_run.Dispatched + Machine.Depth) + 1;
        var counts = new HandlerCounts(1, _run.Instructions, occupancy, occupancy, (_run.FirstSend ?? cycle) - _run.Dispatched + 2);
        _golden.Statistics.Handlers.Count(_controller.Table.Role, _run.Row, counts, cycle - _run.Dispatched + 1);
    }
}
