using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

// How the controllers reach the bus and the networks. An engine speaks lanes and a hardwired controller classes, so where they meet a flit is rewired.
internal sealed partial class NodeCircuit
{
    /// <summary>Flits are on their way between the controllers and the node's ports.</summary>
    private Value _linksAreBusy = false;

    private void ConnectNetwork()
    {
        List<(MessageClass Link, ReadyValid From, ReadyValid To)> outward = [],
            inward = [];
        foreach (var link in _shapes.Links)
        {
            var flit = _shapes.Flit(link);
            (In[link], Out[link]) = (InputStream($"{link.Name}_in", flit), OutputStream($"{link.Name}_out", flit));
            var isDirect = _shapes.System.Engine.Links == NodeLinks.Direct;
            var (merged, arrived) = isDirect
                ? (Out[link], In[link])
                : (Stream($"{link.Name}_merged", flit), Stream($"{link.Name}_arrived", flit));
            outward.Add((link, merged, Out[link]));
            inward.Add((link, In[link], arrived));

            if (_controllers.Select(controller => Inlet(controller, link)).OfType<ReadyValid>().SingleOrDefault() is { } inlet)
                arrived.Feed(inlet);
            else
                arrived.Ready.Assign(true);
            if (_controllers.Select(controller => Outlet(controller, link)).OfType<ReadyValid>().ToList() is [_, ..] senders)
                FlitSelector.Merge(this, link.Name, senders, merged);
            else
                merged.Offer(false, flit.Of(0));
        }

        if (_shapes.System.Engine.Links == NodeLinks.InternalBus)
            ConnectInternalBus([.. outward, .. inward]);
        if (_shapes.System.Engine.Links != NodeLinks.WorstCaseQueues)
            return;
        var bounds = QueueBounds.Of(_shapes.System);
        outward.ForEach(path => Queue("out", path, bounds.NetworkOut));
        inward.ForEach(path => Queue("in", path, bounds.NetworkIn));
    }

    private void ConnectPushes(MessageClass pushes)
    {
        var (flit, local) = (_shapes.Flit(pushes), _rangeUnits.Count);
        (In[pushes], Out[pushes]) = (InputStream("push_in", flit), OutputStream("push_out", flit));
        In[pushes].Ready.Assign(true);
        var arriving = In[pushes].Payload["field"]["bits"].As(_shapes.Push);
        List<ReadyValid> senders = [];
        foreach (var (number, unit) in _rangeUnits.Index())
        {
            var (sent, valid, push) = unit.Circuit.Pushes!.Value;
            (unit[valid], unit[push]).Assign(
                In[pushes].Valid & (arriving["processor"].Resize(12) == (Self.Resize(12) * local) + number),
                arriving
            );
            var payload = unit[sent].Payload;
            var node = Logic.CountSet(
                Value.Concat(Enumerable.Range(1, _shapes.System.Nodes - 1).Select(other => payload["processor"] >= other * local))
            );
            senders.Add(
                new(
                    unit[sent].Valid,
                    unit[sent].Ready,
                    flit.Build(field =>
                        field switch
                        {
                            "source" => Self,
                            "target" => node.Resize(Self.Width),
                            "field" => payload.As(payload.Width).As(Out[pushes].Payload[field].Shape),
                            _ => Out[pushes].Payload[field].Shape.Of(0),
                        }
                    )
                )
            );
        }

        FlitSelector.Merge(this, pushes.Name, senders, Out[pushes]);
    }

    private void ConnectInternalBus(List<(MessageClass Link, ReadyValid From, ReadyValid To)> paths)
    {
        var bus = Instantiate("internal_bus", new InternalBus(_shapes, paths.ConvertAll(path => path.Link)));
        foreach (var (i, (_, from, to)) in paths.Index())
        {
            from.Feed(bus[part => part.From[i]]);
            bus[part => part.To[i]].Feed(to);
            _linksAreBusy |= to.Valid;
        }
    }

    private void Queue(string direction, (MessageClass Link, ReadyValid From, ReadyValid To) path, int flits)
    {
        var queue = Instantiate(
            $"{path.Link.Name}_{direction}_queue",
            new Fifo(path.From.Payload.Shape, flits, $"{path.Link.Name}_{direction}_queue")
        );
        path.From.Feed(queue[part => part.In]);
        queue[part => part.Out].Feed(path.To);
        _linksAreBusy |= path.To.Valid;
    }

    private ReadyValid Stream(string name, Shape payload) => new(Wire($"{name}_valid", 1), Wire($"{name}_ready", 1), Wire(name, payload));

    /// <summary>A lane's class for one of the protocol, and the other way round.</summary>
    private MessageClass? Counterpart(MessageClass link) =>
        !_shapes.System.HasEngines ? null
        : link.Protocol == _shapes.System.Protocol ? _shapes.Lanes.ClassOf(Lane.Of(link))
        : _shapes.CarriedBy(link);

    private Value Rewired(Value flit, MessageClass from, MessageClass to) =>
        from.Protocol == _shapes.System.Protocol ? _shapes.Lanes.Wrap(from, flit) : _shapes.Lanes.Unwrap(to, flit);

    /// <summary>What a controller sends on a link; null if it sends nothing there.</summary>
    private ReadyValid? Outlet(Instance<ControllerCircuit> controller, MessageClass link) =>
        controller.Circuit.Out.TryGetValue(link, out var port) ? controller[port]
        : Counterpart(link) is { } other && controller.Circuit.Out.TryGetValue(other, out port)
            ? new(controller[port].Valid, controller[port].Ready, Rewired(controller[port].Payload, other, link))
        : null;

    private ReadyValid? Inlet(Instance<ControllerCircuit> controller, MessageClass link)
    {
        if (controller.Circuit.In.TryGetValue(link, out var port))
            return controller[port];
        if (Counterpart(link) is not { } other || !controller.Circuit.In.TryGetValue(other, out port))
            return null;
        var flit = Wire($"{controller.Name}_{link.Name}_flit", _shapes.Flit(link));
        controller[port].Payload.Assign(Rewired(flit, link, other));
        return new(controller[port].Valid, controller[port].Ready, flit);
    }
}
