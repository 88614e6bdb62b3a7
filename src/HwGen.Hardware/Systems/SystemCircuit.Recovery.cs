using HwGen.Hdl;

namespace HwGen.Hardware;

// Recovery points. A recoverable memory stands behind the bus's home, and reaches the caches only to close their ports and flush them.
// A fault-tolerant COMA keeps its recovery copies in its nodes, and has only a controller of the stages.
internal sealed partial class SystemCircuit
{
    /// <summary>One for each processor, in a system with recovery points.</summary>
    public List<CommitPorts> Commits { get; } = [];

    /// <summary>One for each node, if one can be lost for good.</summary>
    public List<Value> Losses { get; } = [];

    /// <summary>Returns a bit for each processor that the injector makes fail for good.</summary>
    private Value ConnectCommits(CommitPorts all, Value spared)
    {
        Commits.AddRange(
            Processors.Select(
                (_, i) =>
                    new CommitPorts(
                        Input($"p{i}_commit", 1),
                        Input($"p{i}_fail", 1),
                        Expose($"p{i}_prepare", all.Prepare[i]),
                        Expose($"p{i}_committed", all.Committed[i]),
                        Expose($"p{i}_rolled_back", all.RolledBack[i])
                    )
            )
        );
        Value injected = all.Fail.Shape.Of(0),
            isForGood = false;
        if (Shapes.System.Faults.Stops)
        {
            var injector = Instantiate("stop_injector", new StopInjector(Shapes));
            (injector[part => part.Enable], injector[part => part.Spared]).Assign(InjectsFaults!, spared);
            (injected, isForGood) = (injector[part => part.Fails], injector[part => part.IsForGood]);
        }

        (all.Commit, all.Fail).Assign(
            Value.Concat(Commits.Select(port => port.Commit)),
            Value.Concat(Commits.Select(port => port.Fail)) | injected
        );
        return Wires.Drive(isForGood, injected);
    }

    /// <summary>Returns whether there were more failures than can be survived.</summary>
    private Value ConnectCheckpoints(List<Instance<NodeCircuit>> nodes)
    {
        var (entering, leaving) = (Moves(nodes, node => node.Out.Values), Moves(nodes, node => node.In.Values));
        var control = Instantiate("checkpoints", new CheckpointControl(Shapes, entering.Width));
        var injected = ConnectCommits(control.Circuit.Processors.Of(control), control[part => part.Spared]);
        Losses.AddRange(nodes.Where(_ => Shapes.System.CanLoseNode).Select((_, i) => Input($"p{i}_lose", 1)));
        control[part => part.Loses].Assign(Value.Concat(Losses) | injected.Resize(Losses.Count));
        (control[part => part.Entering], control[part => part.Leaving]).Assign(entering, leaving);
        control[part => part.AreIdle].Assign(Value.All(nodes.Select(node => node[part => part.Recovery!.IsIdle])));
        foreach (var (i, node) in nodes.Index())
        {
            (node[part => part.Recovery!.Closes], node[part => part.Recovery!.Flushes]).Assign(
                control[part => part.Closes][i],
                control[part => part.Scans]
            );
            node[part => part.Health!].Assign(control[part => part.Health]);
        }

        Watch(TapKind.Checkpoint, 0, control[part => part.Event.Valid], control[part => part.Event.Bits]);
        return control[part => part.Error];
    }

    private void ConnectRecovery(Instance<NodeCircuit> node)
    {
        var (control, tags, banks) = (
            Instantiate("recovery", new RecoveryControl(Shapes)),
            Instantiate("tags", new WriterTags(Shapes)),
            Instantiate("banks", new MemoryBanks(Shapes))
        );
        var (caches, channel, all) = (node.Circuit.Recovery!, node.Circuit.Outsides[0].Of(node), control.Circuit.Processors.Of(control));
        ConnectCommits(all, spared: 0);
        var isSweeping = banks[part => part.Sweep.Valid];
        (node[caches.Closes], node[caches.Flushes]).Assign(
            control[part => part.Closes] | isSweeping.Repeat(Commits.Count),
            control[part => part.Flushes]
        );
        (control[part => part.Flushed], control[part => part.IsIdle]).Assign(node[caches.Flushed], node[caches.IsIdle] & !isSweeping);
        (control[part => part.Use], control[part => part.IsCopied]).Assign(tags[part => part.Use], tags[part => part.IsOver]);

        (tags[part => part.Snoop.Starts], tags[part => part.Snoop.Command]).Assign(
            node[part => part.Snoop!.Value.Starts],
            node[part => part.Snoop!.Value.Command]
        );
        (tags[part => part.Sweep.Valid], tags[part => part.Sweep.Line]).Assign(isSweeping, banks[part => part.Sweep.Line]);
        (tags[part => part.Walk.Starts], tags[part => part.Walk.Group]).Assign(
            control[part => part.Copy.Starts],
            control[part => part.Copy.Group]
        );
        (tags[part => part.Walk.Restores], banks[part => part.Restores]).Assign(
            control[part => part.Copy.Restores],
            control[part => part.Copy.Restores]
        );
        (tags[part => part.Store.Line], tags[part => part.Store.IsOver]).Assign(channel.Request["line"], banks[part => part.IsStored]);
        tags[part => part.Copies].Feed(banks[part => part.Copies]);
        banks[part => part.Saves].Assign(tags[part => part.Saves]);
        channel.Join(banks.Circuit.Home.Of(banks));
        var happened = control[part => part.Event];
        Watch(TapKind.Recovery, 0, happened.As(happened.Width).AnyBit(), happened);
    }
}
