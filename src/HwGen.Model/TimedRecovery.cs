using HwGen.Spec;

namespace HwGen.Model;

/// <summary>Commits and failures when the golden model runs alone. All ports close for the whole of each, flush included.</summary>
internal sealed class TimedRecovery
{
    private readonly GoldenModel _model;
    private readonly TimedFaults _random;
    private long _nextCommit;
    private long _nextStop;
    private long _givenStop;
    private (int Processor, bool Fails)? _cause;
    private HashSet<int>? _group;
    private long? _copiedIn;

    public TimedRecovery(GoldenModel model)
    {
        (_model, _random) = (model, new(model.System, model.Statistics.Faults));
        (_nextCommit, _nextStop) = (After(0, CommitInterval), After(0, System.Faults.StopEvery));
        _givenStop = System.Faults.StopAt - System.SweepCycles ?? long.MaxValue;
    }

    public bool ClosesPorts => _cause is not null;

    private SystemDescription System => _model.System;
    private int CommitInterval => (System.Bench.CommitEvery + System.Processors - 1) / System.Processors;

    public Decision? Eviction(ControllerModel cache) =>
        _group?.Contains(cache.Number) == true && cache.Table.IsCache && cache.AnyLine is { } line ? cache.DecideEviction(line) : null;

    /// <summary>Returns whether anything has changed.</summary>
    public bool Step(long cycle, bool hasRequests, Func<bool> isQuiet, Func<long, bool> isDue)
    {
        var recovery = _model.Recovery!;
        if (_cause is not var (processor, fails))
            return hasRequests && Begin(cycle);
        if (_copiedIn is { } end)
        {
            if (!isDue(end))
                return false;
            recovery.End(cycle);
            (_cause, _copiedIn, _nextCommit) = (null, null, Math.Max(_nextCommit, cycle + 2));
            _nextStop = fails ? After(cycle, System.Faults.StopEvery) : _nextStop;
            return true;
        }

        if (!isQuiet() || _group?.Any(member => _model.Controllers[member].AnyLine is not null) == true)
            return false;
        if (_group is null)
        {
            _group = recovery.GroupOf([processor], fails);
            return true;
        }

        foreach (var member in fails ? [] : _group)
            recovery.Call(member);
        var before = recovery.WrittenLines;
        recovery.Settle(_group, fails, cycle);
        var (walk, copy) = (System.Recovery.Commit == CommitMethod.List ? 3 * before : 2 * System.Lines, (before - recovery.WrittenLines) * System.FlitsPerLine);
        (_group, _copiedIn) = (null, cycle + 1 + (System.Recovery.Commit == CommitMethod.CopyOnWrite && !fails ? 0 : walk + copy));
        return true;
    }

    private bool Begin(long cycle)
    {
        // A run that hangs must end, so these times are seen only as it passes them.
        var fails = Math.Min(_nextStop, _givenStop) <= cycle;
        if (!fails && _nextCommit > cycle)
            return false;
        _cause = ((fails ? System.Faults.StopNode : null) ?? _random.Draw() % System.Processors, fails);
        _givenStop = _givenStop <= cycle ? long.MaxValue : _givenStop;
        if (fails)
            _model.Recovery!.Fail(_cause.Value.Processor, cycle);
        else
            _nextCommit = After(cycle, CommitInterval);
        return true;
    }

    private long After(long cycle, int mean) => mean == 0 ? long.MaxValue : cycle + 2 + ((2L * mean * _random.Draw()) >> FaultDescription.DrawBits);
}
