using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>One node: a cache and a home, which share the node's link into each class's network.</summary>
internal sealed class NodeCircuit : Circuit
{
    public NodeCircuit(SystemShapes shapes)
        : base(
            "node",
            "One node: a processor's cache, and the home of a slice of memory. All nodes share this module; self_i is the node's number."
        )
    {
        var protocol = shapes.System.Protocol;
        Self = Input("self", shapes.Node);
        Requests = InputStream("req", shapes.Request);
        Responses = OutputStream("rsp", shapes.Response);
        var controllers = protocol
            .Controllers.Select(table => Instantiate(table.Name, new HardwiredController(new(shapes, table))))
            .ToList();
        foreach (var controller in controllers)
        {
            controller[part => part.Self].Assign(Self);
            Taps.AddRange(controller.Circuit.Taps.Select(tap => tap.Raise(this, controller, "")));
            if (controller.Circuit.Processor is var (open, requests, responses))
            {
                controller[open].Assign(Value.All(controllers.Select(other => other[part => part.Ready])));
                Requests.Feed(controller[requests]);
                controller[responses].Feed(Responses);
            }
        }

        foreach (var messageClass in protocol.Classes)
        {
            In[messageClass] = InputStream($"{messageClass.Name}_in", shapes.Flit(messageClass));
            Out[messageClass] = OutputStream($"{messageClass.Name}_out", shapes.Flit(messageClass));
            In[messageClass].Feed(controllers[messageClass.Receiver.Index][part => part.In[messageClass]]);
            var senders = controllers.Where(controller => controller.Circuit.Out.ContainsKey(messageClass));
            FlitSelector.Merge(
                this,
                messageClass.Name,
                [.. senders.Select(sender => sender[part => part.Out[messageClass]])],
                Out[messageClass]
            );
        }

        Error = Expose("error", Value.Any(controllers.Select(controller => controller[part => part.Error])));
    }

    public Value Self { get; }

    public ReadyValid Requests { get; }

    public ReadyValid Responses { get; }

    public Dictionary<MessageClass, ReadyValid> In { get; } = [];

    public Dictionary<MessageClass, ReadyValid> Out { get; } = [];

    public Value Error { get; }

    public List<Tap> Taps { get; } = [];
}
