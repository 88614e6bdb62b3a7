using HwGen.Spec;

namespace HwGen.Model;

internal sealed class CentralArbiterModel : BlockModel
{
    private readonly CentralArbiterDescription _arbiter;
    private readonly Pin _request;
    private readonly Pin _grant;
    private readonly Turns _turns;
    private readonly List<int> _arrivals = [];
    private int? _owner;

    public CentralArbiterModel(CentralArbiterDescription arbiter)
    {
        (_arbiter, _turns) = (arbiter, new(arbiter.Ports));
        (_request, _grant) = (Input("request", arbiter.Ports), Output("grant", arbiter.Ports));
        var several = arbiter.Ports > 1;
        Expect(
            ("idle", true),
            ("alone", true),
            ("contest", several),
            ("hand_over", several),
            ("hold", arbiter.Hold),
            ("withdrawal", several)
        );
    }

    protected override void Run()
    {
        _grant.Mark(_owner);
        Note("withdrawal", _arrivals.Exists(port => !_request.IsSet(port) && port != _owner));
        _arrivals.RemoveAll(port => !_request.IsSet(port));
        _arrivals.AddRange([.. Enumerable.Range(0, _arbiter.Ports).Where(_request.IsSet).Except(_arrivals)]);
        if (_arbiter.Hold && _owner is { } owner && _request.IsSet(owner))
        {
            Note("hold");
            return;
        }

        Note(
            _arrivals.Count switch
            {
                0 => "idle",
                1 => "alone",
                _ => "contest",
            }
        );
        var next =
            _arrivals.Count == 0 ? null
            : _arbiter.Policy == ArbitrationPolicy.RoundRobin ? _turns.Take(_request.IsSet)
            : _arbiter.Policy == ArbitrationPolicy.Fcfs ? _arrivals[0]
            : _arrivals.Min();
        Note("hand_over", _owner is not null && next is not null && next != _owner);
        if (next is { } served && !_arbiter.Hold)
            _arrivals.Remove(served);
        _owner = next;
    }
}
