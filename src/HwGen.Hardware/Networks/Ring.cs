using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// A one-way wormhole ring. A message starts on the first lap's buffers and changes to the second's between the last node
/// and node 0. It arrives before it gets there again, so the buffers form a spiral and no cycle of them can fill.
/// </summary>
internal sealed class Ring : Network
{
    public Ring(SystemShapes shapes, MessageClass messageClass)
        : base(
            shapes,
            messageClass,
            "ring",
            $"A one-way ring for {messageClass.Name} messages, one cycle per hop. Passing node 0 moves a message to the second lap's buffers."
        )
    {
        var router = new Router(shapes, messageClass);
        var routers = Enumerable.Range(0, From.Count).Select(node => Instantiate($"router{node}", router)).ToList();
        foreach (var (node, instance) in routers.Index())
        {
            instance[router.Node].Assign(node);
            From[node].Feed(instance[router.Inject]);
            instance[router.Eject].Feed(To[node]);
            for (var lap = 0; lap < 2 && node > 0; lap++)
                routers[node - 1][router.Out[lap]].Feed(instance[router.In[lap]]);
        }

        routers[^1][router.Out[0]].Feed(routers[0][router.In[1]]);
        routers[0][router.In[0]].Offer(false, 0);
        routers[^1][router.Out[1]].Ready.Assign(false);
    }

    private sealed class Router : Circuit
    {
        public Router(SystemShapes shapes, MessageClass messageClass)
            : base($"{messageClass.Name}_ring_router", "One stop of a ring, with two flits of buffer for each lap.")
        {
            var flit = shapes.Flit(messageClass);
            Node = Input("node", shapes.Node);
            Inject = InputStream("inject", flit);
            Eject = OutputStream("eject", flit);
            In = [InputStream("lap0_in", flit), InputStream("lap1_in", flit)];
            Out = [OutputStream("lap0_out", flit), OutputStream("lap1_out", flit)];

            var buffer = new Fifo(flit, 2, $"{messageClass.Name}_flit_queue");
            List<ReadyValid> inputs = [];
            foreach (var (lap, port) in In.Index())
            {
                var instance = Instantiate($"lap{lap}", buffer);
                port.Feed(instance[buffer.In]);
                inputs.Add(instance[buffer.Out]);
            }

            inputs.Add(Inject);
            var (first, second) = (inputs[0], inputs[1]);
            var valid = Value.Concat(inputs.Select(input => input.Valid));
            var arrived = Let("arrived", Value.Concat(inputs.Select(input => input.Payload["target"] == Node)));
            var passing = Let("passing", valid & ~arrived);
            var ejected = FlitSelector.Build(this, "eject", valid & arrived, [.. inputs.Select(input => input.Payload)], Eject);
            var sent = FlitSelector.Build(this, "onward", Value.Concat(passing[0], passing[2]), [first.Payload, Inject.Payload], Out[0]);
            Out[1].Offer(passing[1], second.Payload);
            first.Ready.Assign(ejected[0] | sent[0]);
            second.Ready.Assign(ejected[1] | Out[1].Moves);
            Inject.Ready.Assign(ejected[2] | sent[1]);
        }

        public Value Node { get; }

        public ReadyValid Inject { get; }

        public ReadyValid Eject { get; }

        public IReadOnlyList<ReadyValid> In { get; }

        public IReadOnlyList<ReadyValid> Out { get; }
    }
}
