namespace HwGen.Spec;

/// <summary>What fault injectors and the designs that survive faults cannot go together with.</summary>
internal static class FaultCompatibility
{
    private const int MostRecovered = 32;
    private const int MostTokenNodes = 32;

    public static (string[] Keys, string Message)? FirstProblem(SystemDescription system) =>
        RecoveryProblem(system) ?? InjectorProblem(system) ?? TokenProblem(system);

    /// <summary>
    /// A copy that needs a place must find one at a node without its line, of which there are at least the live nodes less three.
    /// Each may be filling one way, and other lines have up to four copies, but no two in one node.
    /// </summary>
    public static int MostLinesPerSet(SystemDescription system)
    {
        var (ways, strangers) = (system.Coma.Ways - 1, system.Nodes - (system.CanLoseNode ? 1 : 0) - 3);
        return Math.Max(ways, ((strangers * ways) + 3) / 4);
    }

    public static (string[] Keys, string Message)? CopyProblem(SystemDescription system)
    {
        if (!system.Protocol.Checkpoints)
            return null;
        if (system.Nodes < RecoveryDescription.FewestNodes)
        {
            return (
                ["system.nodes"],
                $"{system.Nodes} nodes cannot make a checkpoint: a line then has two old and two new recovery copies, and a node holds only one. "
                    + $"Use {RecoveryDescription.FewestNodes} nodes, or {RecoveryDescription.FewestNodes + 1} to go on after losing one for good."
            );
        }

        var most = (long)MostLinesPerSet(system) * system.ShapeOf(system.Protocol.Client).Sets * system.LineBytes;
        return system.MemoryBytes <= most
            ? null
            : (
                ["system.memory", "coma.size", "coma.ways", "system.nodes"],
                $"a memory pressure of {100 * system.Pressure:0.#}% leaves no place for four copies of each line on different nodes. "
                    + $"Lower system.memory to {Sizes.Format(most)}, or raise coma.size."
            );
    }

    private static (string[], string)? RecoveryProblem(SystemDescription system)
    {
        var faults = system.Faults;
        if (!system.Protocol.HasRecoveryPoints)
        {
            return Compatibility.Unused(
                SystemSettings
                    .Changed("recovery", system.Recovery)
                    .Concat(SystemSettings.Changed("bench", system.Bench).Where(setting => setting.Key == "bench.commit_every"))
                    .Concat(
                        SystemSettings
                            .Changed("faults", faults)
                            .Where(setting => setting.Key.StartsWith("faults.stop", StringComparison.Ordinal))
                    ),
                $"protocol {system.Protocol.Name} has no recovery points, as recoverable-memory and ft-coma have"
            );
        }

        if (faults.StopNode >= system.Processors)
            return (["faults.stop_node"], $"there is no processor {faults.StopNode}. Use 0 to {system.Processors - 1}.");
        if (system.Processors > MostRecovered)
            return (["system.nodes"], $"{system.Processors} processors cannot share one recovery controller. Use at most {MostRecovered}.");
        if (faults.StopForGood is not null && !system.CanLoseNode)
        {
            return (
                ["faults.stop_for_good", "system.nodes"],
                $"only ft-coma can lose a node for good, and {RecoveryDescription.FewestNodes} must remain for its checkpoints. Use it with {RecoveryDescription.FewestNodes + 1} nodes or more."
            );
        }

        if (faults is { StopForGood: > 1, StopEvery: 0, StopAt: not null })
            return (["faults.stop_for_good"], "faults.stop_at gives only one failure. Make this 1, or add faults.stop_every.");

        var hasBanks = system.Protocol.IsRecoverable;
        return
            new (bool IsSet, string Key, string Cause)[]
            {
                (system.Bus.IsSplit, "bus.transactions", "it must see each command end before the next"),
                (hasBanks && system.Homes > 1, "bus.modules", "it is one module"),
                (!hasBanks && system.Recovery.Commit != default, "recovery.commit", "a checkpoint scans the attraction memories"),
                (!hasBanks && system.Recovery.WriteRule != default, "recovery.write_rule", "all processors roll back together"),
                (
                    !hasBanks && faults.HitsMessages,
                    faults.Drop > 0 ? "faults.drop"
                    : faults.Delay > 0 ? "faults.delay"
                    : "faults.corrupt",
                    "its network must be sound"
                ),
                (system.Directory.Format != DirectoryFormat.FullMap, "directory.format", "a recovery rebuilds only a full map"),
                (system.Engine.Links != NodeLinks.Direct, "engine.links", "it must see when the links are empty"),
                (system.HasEngines, "engine.kind", "only a hardwired cache can be flushed alone"),
                (
                    !system.StartsBlank,
                    system.Preload is null ? "ports.memory" : "system.preload",
                    "both of its banks are on the chip, and start as zeros"
                ),
                (system.Front.FirstLevel > 0, "ports.first_level", "a commit closes the port of the coherent cache"),
                (system.Front.Primitives, "ports.primitives", "a range unit cannot be rolled back"),
                (
                    system.Ports.Processor != ProcessorBus.Native,
                    "ports.processor",
                    "a bus cannot withdraw the request of a failed processor"
                ),
                (system.Ports.Locks > 0, "ports.locks", "a queued lock cannot be rolled back"),
            }.FirstOrDefault(option => option.IsSet)
                is (true, var key, var cause)
            ? ([key], $"{key} does not go with {system.Protocol.Name}: {cause}. Remove it.")
            : null;
    }

    private static (string[], string)? TokenProblem(SystemDescription system)
    {
        var (protocol, token) = (system.Protocol, system.Token);
        if (!protocol.CountsTokens)
            return Compatibility.Unused(SystemSettings.Changed("token", token), $"protocol {protocol.Name} has no tokens");
        if (system.HasEngines || system.Directory.Format != DirectoryFormat.FullMap)
        {
            return (
                [system.HasEngines ? "engine.kind" : "directory.format"],
                $"protocol {protocol.Name} has no directory, and its timers need hardwired controllers. Remove this key."
            );
        }

        if (system.Nodes > MostTokenNodes)
        {
            return (
                ["system.nodes"],
                $"every miss is broadcast, and each cache keeps 2 bits per node for every line of memory. Use at most {MostTokenNodes} nodes."
            );
        }

        return token.Tolerant
            ? TimerProblem(system)
            : Compatibility.Unused(
                SystemSettings.Changed("token", token with { Tolerant = true, RetryClocks = new TokenDescription().RetryClocks }),
                "the base protocol has only token.retry_clocks"
            );
    }

    private static (string[], string)? TimerProblem(SystemDescription system)
    {
        var (token, faults) = (system.Token, system.Faults);

        // Only the answer to the last Ack counts, so it must come before the next is sent.
        var slowest = system.Protocol.NetworkClasses.Max(system.Delays.Of) + system.Jitter + system.Engine.MemoryClocks;
        var roundTrip = 2 * (slowest + system.Nodes + system.FlitsPerLine + 4);
        if (token.Reissue * token.RetryClocks < roundTrip)
        {
            return (
                ["token.retry_clocks", "token.reissue", "network.delay", "network.jitter", "engine.memory_clocks", "system.nodes"],
                $"a round trip can take {roundTrip} clocks, so messages would be sent again before they are answered. Make token.retry_clocks {(roundTrip + token.Reissue - 1) / token.Reissue} or more."
            );
        }

        // In each period of the timers every node may send a few messages over one link.
        var rarest = (4L * system.Nodes * faults.DelayClocks * faults.Burst + token.RetryClocks - 1) / token.RetryClocks;
        if (faults.Delay > 0 && faults.Delay < rarest)
        {
            return (
                ["faults.delay", "token.retry_clocks"],
                $"the timers would send messages faster than the delayed links pass them. Make faults.delay {rarest} or more, or raise token.retry_clocks."
            );
        }

        // A recreation waits for the home's timer, and then a tick each for its release, a reminder and the new tokens.
        if (token.LostToken < token.Reissue + 3)
        {
            return (
                ["token.lost_token", "token.reissue"],
                $"a starving node would ask for new tokens before those of its last recreation arrive. Make token.lost_token {token.Reissue + 3} or more."
            );
        }

        // A serial number comes round after four recreations, and a number of attempts after sixteen.
        var lifetime = token.RetryClocks * Math.Min(3 * Math.Min(token.Backup, token.LostToken), 15 * token.Reissue);
        return faults.Delay > 0 && faults.DelayClocks * faults.Burst >= lifetime
            ? (
                ["faults.delay_clocks", "faults.burst", "token.retry_clocks"],
                $"a message that is delayed by {lifetime} clocks could outlive its serial number. Shorten the delay or the burst, or raise token.retry_clocks."
            )
            : null;
    }

    private static (string[], string)? InjectorProblem(SystemDescription system)
    {
        var (faults, protocol) = (system.Faults, system.Protocol);
        if (!faults.HitsMessages && !faults.Stops)
            return Compatibility.Unused(SystemSettings.Changed("faults", faults), "no fault is injected");
        string[] unused =
        [
            .. faults.HitsMessages ? [] : (string[])["faults.message", "faults.burst"],
            .. faults.Delay > 0 ? [] : (string[])["faults.delay_clocks"],
        ];
        if (
            Compatibility.Unused(
                SystemSettings.Changed("faults", faults).Where(setting => unused.Contains(setting.Key)),
                "no such fault is injected"
            ) is
            { } idle
        )
        {
            return idle;
        }

        if (!faults.HitsMessages)
            return null;
        string[] keys = ["faults.drop", "faults.delay", "faults.corrupt"];
        if (!protocol.HasNetwork || system.IsRacAlone || system.HasEngines || protocol.Hierarchy == Hierarchy.Searched)
            return (keys, "messages are hit only on the networks of a whole, hardwired system without a search bus. Remove this key.");
        if (faults.Thresholds.Last().Below > 1 << FaultDescription.DrawBits)
            return (keys, "together these hit more than every message. Raise one of them.");
        var kinds = protocol.NetworkClasses.SelectMany(declared => declared.Messages).ToList();
        return kinds.Exists(faults.Hits)
            ? null
            : (
                ["faults.message"],
                $"protocol {protocol.Name} has no message {InputException.Quote(faults.Message!)}. Use one of: {string.Join(", ", kinds)}."
            );
    }
}
