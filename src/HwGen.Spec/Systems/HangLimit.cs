namespace HwGen.Spec;

/// <summary>The clocks that a request may wait before a run or the self-test calls it a hang. It is a generous estimate, not a bound.</summary>
internal static class HangLimit
{
    public static long Of(SystemDescription system, int slowestStep = 0)
    {
        // Every node may be ahead in the queue for a line, each with a transaction that crosses the ring several times.
        var onBus =
            system.Buses == 0
                ? 0
                : 4
                    * (system.Bus.TenureClocks(system.FlitsPerLine) + system.Bus.ArbitrationClocks + 20)
                    * (system.IsClustered ? system.ProcessorsPerNode + 2 : 1);
        var inNetwork =
            (4 * system.Nodes)
            + (4 * (system.FlitsPerLine + system.Jitter + system.Protocol.NetworkClasses.Select(system.Delays.Of).DefaultIfEmpty().Max()));
        var inEngines =
            8
            * (
                system.Engine.MemoryClocks
                + system.Coma.TagClocks
                + (system.HasEngines ? system.Engine.DispatchClocks + 20 + system.Nodes : 0)
            );

        // A miss may first have to empty a frame, wait for its page to move, or offer a last copy to every node.
        var evictions =
            system.Pages?.LinesPerPage
            ?? (
                system.Migrates ? 8 * system.LinesPerRun
                : system.Protocol.HasMemory ? 0
                : system.Nodes
            );
        var atPorts =
            system.Ports.ReservationClocks
            + (
                system.HasExternalMemory || system.Ports.IoSize > 0
                    ? 400 * (system.Bench.Latency + system.FlitsPerLine) / (100 - system.Bench.Stalls)
                    : 0
            );
        var patience =
            2000
            + (
                8L
                * system.Processors
                * (inNetwork + onBus + inEngines + atPorts + system.Coma.FaultClocks + 34 + (4 * (system.Directory.TrapClocks ?? 0)))
                * (1 + slowestStep + (evictions / 4))
            );
        patience += system.Faults.Delay > 0 ? 64L * system.Faults.DelayClocks * system.Faults.Burst : 0;
        patience += system.Protocol.CountsTokens
            ? (long)system.Token.RetryClocks * (system.Token.LostToken + 8) * (system.Processors + 16)
            : 0;
        patience += system.Protocol.IsRecoverable
            ? 32L * ((system.Lines * (3 + system.FlitsPerLine)) + (system.CacheBytes / system.LineBytes * onBus))
            : 0;
        patience += system.Protocol.Checkpoints ? 16L * system.Lines * (inNetwork + 20) : 0;
        patience += system.Protocol.IsReplicated ? 8L * system.Processors * system.Replicas.Step * system.Replicas.AuxiliaryClocks : 0;
        return patience;
    }
}
