using HwGen.Hdl;

namespace HwGen.Hardware;

// A recoverable memory stands behind the bus's home, and reaches the caches only to close their ports and flush them.
internal sealed partial class SystemCircuit
{
    /// <summary>One for each processor, in a system with recovery points.</summary>
    public List<CommitPorts> Commits { get; } = [];

    private void ConnectRecovery(Instance<NodeCircuit> node)
    {
        var (control, tags, banks) = (Instantiate("recovery", new RecoveryControl(Shapes)), Instantiate("tags", new WriterTags(Shapes)), Instantiate("banks", new MemoryBanks(Shapes)));
        var (caches, channel, all) = (node.Circuit.Recovery!, node.Circuit.Outsides[0].Of(node), control.Circuit.Processors.Of(control));
        Commits.AddRange(
            Processors.Select((_, i) => new CommitPorts(
                Input($"p{i}_commit", 1),
                Input($"p{i}_fail", 1),
                Expose($"p{i}_prepare", all.Prepare[i]),
                Expose($"p{i}_committed", all.Committed[i]),
                Expose($"p{i}_rolled_back", all.RolledBack[i])
            ))
        );
        var fails = Value.Concat(Commits.Select(port => port.Fail));
        if (Shapes.System.Faults.Stops)
        {
            var injector = Instantiate("stop_injector", new StopInjector(Shapes));
            injector[part => part.Enable].Assign(InjectsFaults!);
            fails |= injector[part => part.Fails];
        }

        (all.Commit, all.Fail).Assign(Value.Concat(Commits.Select(port => port.Commit)), fails);
        var isSweeping = banks[part => part.Sweep.Valid];
        (node[caches.Closes], node[caches.Flushes]).Assign(control[part => part.Closes] | isSweeping.Repeat(Commits.Count), control[part => part.Flushes]);
        (control[part => part.Flushed], control[part => part.IsIdle]).Assign(node[caches.Flushed], node[caches.IsIdle] & !isSweeping);
        (control[part => part.Use], control[part => part.IsCopied]).Assign(tags[part => part.Use], tags[part => part.IsOver]);

        (tags[part => part.Snoop.Starts], tags[part => part.Snoop.Command]).Assign(node[caches.Starts], node[caches.Command]);
        (tags[part => part.Sweep.Valid], tags[part => part.Sweep.Line]).Assign(isSweeping, banks[part => part.Sweep.Line]);
        (tags[part => part.Walk.Starts], tags[part => part.Walk.Group]).Assign(control[part => part.Copy.Starts], control[part => part.Copy.Group]);
        (tags[part => part.Walk.Restores], banks[part => part.Restores]).Assign(control[part => part.Copy.Restores], control[part => part.Copy.Restores]);
        (tags[part => part.Store.Line], tags[part => part.Store.IsOver]).Assign(channel.Request["line"], banks[part => part.IsStored]);
        tags[part => part.Copies].Feed(banks[part => part.Copies]);
        banks[part => part.Saves].Assign(tags[part => part.Saves]);
        channel.Join(banks.Circuit.Home.Of(banks));
        var happened = control[part => part.Event];
        Watch(TapKind.Recovery, 0, happened.As(happened.Width).AnyBit(), happened);
    }
}
