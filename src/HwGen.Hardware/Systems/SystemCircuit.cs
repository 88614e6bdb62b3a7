using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>The top module of a system: its nodes, and a network for each class of messages.</summary>
internal sealed class SystemCircuit : Circuit
{
    public SystemCircuit(SystemDescription system)
        : base(system.Name, $"A coherent memory system of {system.Nodes} nodes. README.md is its data sheet.")
    {
        system.Validate();
        Shapes = new(system);
        var node = new NodeCircuit(Shapes);
        var nodes = Enumerable.Range(0, system.Nodes).Select(number => Instantiate($"node{number}", node)).ToList();
        foreach (var (number, instance) in nodes.Index())
        {
            var (requests, responses) = (InputStream($"p{number}_req", Shapes.Request), OutputStream($"p{number}_rsp", Shapes.Response));
            instance[node.Self].Assign(number);
            requests.Feed(instance[node.Requests]);
            instance[node.Responses].Feed(responses);
            Processors.Add((requests, responses));
            Taps.AddRange(node.Taps.Select(tap => tap.Raise(this, instance, $"n{number}_", number)));
        }

        foreach (var messageClass in system.Protocol.Classes)
        {
            var network = Instantiate($"{messageClass.Name}_network", Network.Create(Shapes, messageClass));
            var jitter = system.Jitter > 0 ? new Jitter(Shapes, messageClass) : null;
            foreach (var (number, instance) in nodes.Index())
            {
                instance[node.Out[messageClass]].Feed(network[part => part.From[number]]);
                var arriving = network[part => part.To[number]];
                if (jitter is not null)
                {
                    var delay = Instantiate($"{messageClass.Name}_jitter{number}", jitter);
                    delay.Set(jitter.Salt, Instances.Count * 0x9e3779L % (1 << jitter.Salt.Width));
                    arriving.Feed(delay[jitter.In]);
                    arriving = delay[jitter.Out];
                }

                arriving.Feed(instance[node.In[messageClass]]);
            }
        }

        Error = Expose("error", Value.Concat(nodes.Select(instance => instance[node.Error])).AnyBit());
    }

    public SystemShapes Shapes { get; }

    public List<(ReadyValid Requests, ReadyValid Responses)> Processors { get; } = [];

    public Value Error { get; }

    public List<Tap> Taps { get; } = [];
}
