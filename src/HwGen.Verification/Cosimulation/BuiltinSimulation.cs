using System.Runtime.InteropServices;
using HwGen.Hdl;
using HwGen.Model;

namespace HwGen.Verification;

/// <summary>A bench on the built-in simulator, with the same cycle and the same events as the outside harnesses.</summary>
internal sealed class BuiltinSimulation(Bench bench, bool withWaves) : IBenchSimulation
{
    private const int RoundCycles = 64;

    private readonly CompiledCircuit _circuit = new(bench, withWaves);

    public Task RunAsync(IBenchHost host, Waves? waves, Action<string> print, CancellationToken cancellation)
    {
        using var state = new CircuitState(_circuit, waves?.Path, waves?.FirstCycle ?? 0)
        {
            Reported = (path, check) =>
                print(
                    check.IsCover
                        ? $"{Check.Covered}{path}: {check.Printed}"
                        : throw new DesignFaultException($"{Check.Failed}{path}.", check.Printed, "it does not hold")
                ),
        };
        var ports = bench.Ports.ToDictionary(port => Identifiers.OfPort(port), port => _circuit.SlotsOf(port));
        var feeds = bench.Feeds.ConvertAll(feed => new Feed(
            feed.Words,
            ports[$"{feed.Name}_valid_i"][0],
            ports[$"{feed.Name}_ready_o"][0],
            ports[$"{feed.Name}_data_i"]
        ));
        (int Valid, int[] Data, int Words)[] taps =
        [
            .. bench.Taps.Select(tap => (ports[$"{tap.Name}_valid_o"][0], ports[$"{tap.Name}_o"], tap.Words)),
        ];
        var bits = Array.ConvertAll(taps, tap => new ulong[tap.Data.Length]);
        List<int> valid = [];
        var slots = state.Slots;

        state.Reset(2);
        do
        {
            cancellation.ThrowIfCancellationRequested();
            for (var i = 0; i < feeds.Count; i++)
                host.Refill(i, RoundCycles + 2, feeds[i].Compact());
            for (var cycle = 0; cycle < (host.IsReactive ? 1 : RoundCycles); cycle++)
            {
                foreach (var feed in feeds)
                    feed.Drive(slots);
                state.Settle();

                // An output may share its slot with a register, so all are read before the edge.
                foreach (var feed in feeds)
                    feed.Sample(slots);
                valid.Clear();
                for (var tap = 0; tap < taps.Length; tap++)
                {
                    if (slots[taps[tap].Valid] == 0)
                        continue;
                    valid.Add(tap);
                    for (var i = 0; i < bits[tap].Length; i++)
                        bits[tap][i] = slots[taps[tap].Data[i]];
                }

                // The host hears of them after it, when a cycle that fails is already in the waves.
                state.Edge();
                foreach (var tap in valid)
                    host.Event(tap, state.Cycle - 1, MemoryMarshal.Cast<ulong, uint>(bits[tap])[..taps[tap].Words]);
            }
        } while (host.Continue(state.Cycle));
        return Task.CompletedTask;
    }

    private sealed class Feed(int recordWords, int valid, int ready, int[] data)
    {
        private readonly List<uint> _words = [];
        private int _next;
        private bool _isTaken;

        /// <summary>Drops the records that have been used, and returns the list to add more to.</summary>
        public List<uint> Compact()
        {
            _words.RemoveRange(0, _next);
            _next = 0;
            return _words;
        }

        public void Sample(ulong[] slots) => _isTaken = slots[ready] != 0;

        public void Drive(ulong[] slots)
        {
            if (slots[valid] != 0 && !_isTaken)
                return;
            slots[valid] = _next < _words.Count ? 1UL : 0;
            for (var i = 0; i < recordWords && slots[valid] != 0; i++)
                slots[data[i / 2]] = i % 2 == 0 ? _words[_next++] : slots[data[i / 2]] | ((ulong)_words[_next++] << 32);
        }
    }
}
