using System.CommandLine;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

internal sealed class ListCommand : HwGenCommand
{
    private readonly Option<bool> _json;

    public ListCommand()
        : base("list", "Show the examples, protocols, blocks, networks and workload patterns") => _json = DeclareJson();

    public override Task<ExitStatus> RunAsync(Invocation invocation)
    {
        var groups = new OrderedDictionary<string, IEnumerable<Entry>>
        {
            ["examples"] = Example.All.Select(example => new Entry(example.Name, example.Description)),
            ["protocols"] = invocation.Protocols.Select(protocol => new Entry(protocol.Name, protocol.Description)),
            ["blocks"] = BlockDescription.Kinds.Select(kind => new Entry(kind.Block.Kind, kind.Summary)),
            ["networks"] =
            [
                new("crossbar", "Every node reaches every other in one step"),
                new("ring", "A one-way ring, one cycle per hop"),
            ],
            ["patterns"] = Patterns.All.Select(pattern => new Entry(pattern.Name, pattern.Description)),
            ["block_patterns"] = BlockTraffic.Patterns.Select(pattern => new Entry(pattern.Name, pattern.Description)),
        };
        if (invocation.Get(_json))
        {
            invocation.WriteJson(groups);
            return Task.FromResult(ExitStatus.Success);
        }

        foreach (var (title, entries) in groups)
        {
            invocation.Output.WriteLine($"{title.Replace('_', ' ')}:");
            foreach (var (name, description) in entries)
                invocation.Output.WriteLine($"  {name,-24}{description}");
        }

        return Task.FromResult(ExitStatus.Success);
    }

    private sealed record Entry(string Name, string Description);
}
