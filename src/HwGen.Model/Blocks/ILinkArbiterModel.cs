using HwGen.Spec;

namespace HwGen.Model;

internal sealed class ILinkArbiterModel : BlockModel
{
    private readonly ILinkArbiterDescription _arbiter;
    private readonly Pin _grant,
        _owner;
    private readonly Turns[] _turns = [new(3), new(3)];

    public ILinkArbiterModel(ILinkArbiterDescription arbiter)
    {
        _arbiter = arbiter;
        (Request, Busy, Drcr, Loopback) = (Input("request", ILink.Queues), Input("busy", ILink.Agents), Input("drcr"), Input("lopb"));
        (_grant, _owner) = (Output("grant", ILink.Queues), Output("grt", 1, 2));
        Expect([
            .. ILink.Ranks.Select(queue => ($"grant_{queue}", true)),
            ("idle", true),
            ("hold", true),
            ("masked", true),
            ("cut", arbiter.BusyCuts),
        ]);
    }

    public Pin Request { get; }
    public Pin Busy { get; }
    public Pin Drcr { get; }
    public Pin Loopback { get; }

    /// <summary>The queue whose grant the next step shows.</summary>
    public int? Granted { get; private set; }

    /// <summary>The agent that a queue would send to now.</summary>
    public int TargetOf(int queue) =>
        ILink.Owners[queue] != ILink.Processor || Loopback.IsSet() ? ILink.Processor
        : Drcr.IsSet() == _arbiter.DrcrMeansRac ? ILink.Rac
        : ILink.Directory;

    protected override void Run()
    {
        bool IsEligible(int queue) => Request.IsSet(queue) && !Busy.IsSet(TargetOf(queue));
        if (Granted is { } owner)
        {
            _grant.Set(owner);
            _owner.SetNumber(0, ILink.Owners[owner] + 1);
            if (_arbiter.BusyCuts ? IsEligible(owner) : Request.IsSet(owner))
            {
                Note("hold");
                return;
            }

            Note("cut", Request.IsSet(owner));
        }

        Granted = null;
        foreach (var (level, queues) in ILink.Ranks.Chunk(3).Index())
        {
            if (Granted is null && queues.Any(IsEligible))
            {
                Granted = _arbiter.Rotate
                    ? queues[_turns[level].Take(position => IsEligible(queues[position]))!.Value]
                    : queues.First(IsEligible);
            }
        }

        Note(Granted is null ? "idle" : $"grant_{Granted}");
        Note("masked", ILink.Ranks.Any(queue => Request.IsSet(queue) && !IsEligible(queue)));
    }
}
