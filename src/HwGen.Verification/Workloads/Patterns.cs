using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>The seeded workloads that can be chosen by name.</summary>
internal static class Patterns
{
    public static IReadOnlyList<(string Name, string Description, Func<PatternOptions, Pattern> Create)> All { get; } =
    [
        ("random", "Races: few lines, false sharing, evictions, every operation, held-off responses", options => new RandomTraffic(
            options
        )),
        ("migratory", "Each object is read and then written by one processor after another", options => new Migratory(options)),
        ("producer-consumer", "Each processor fills a buffer, fences, and reads its neighbour's", options => new ProducerConsumer(options)),
        ("hot-spot", "Half of all accesses go to one word, the rest to private lines", options => new HotSpot(options)),
    ];

    public static Pattern Create(string name, PatternOptions options) =>
        All.FirstOrDefault(pattern => pattern.Name == name).Create?.Invoke(options)
        ?? throw new InputException(
            $"--pattern: there is no pattern {InputException.Quote(name)}. {Spelling.Advise(name, All.Select(pattern => pattern.Name))}"
        );

    private sealed class Migratory(PatternOptions options) : Pattern(options)
    {
        /// <summary>So many that two processors seldom visit one object at once, as if each had a lock.</summary>
        private const int ObjectsPerProcessor = 8;

        private readonly int[] _visited = new int[options.System.Nodes];

        protected override Stimulus Make(int processor, long index, SeededRandom random)
        {
            // A visit reads and writes two words.
            if (index % 4 == 0)
                _visited[processor] = random.Below(ObjectsPerProcessor * System.Nodes);
            var address = AddressOf(_visited[processor], index / 2 % 2);
            return index % 2 == 0
                ? new(new(AccessOp.Load, address))
                : new(Write(AccessOp.Store, address, random.Next()), Gap: (byte)random.Below(8));
        }
    }

    private sealed class ProducerConsumer(PatternOptions options) : Pattern(options)
    {
        private const int BufferLines = 2;

        protected override Stimulus Make(int processor, long index, SeededRandom random)
        {
            var words = BufferLines * System.WordsPerLine;
            var step = index % ((2 * words) + 1);
            uint Slot(int owner, long word) => AddressOf((owner * BufferLines) + (word / System.WordsPerLine), word);
            return step < words ? new(Write(AccessOp.Store, Slot(processor, step), random.Next()))
                : step == words ? new(new(AccessOp.Fence, 0), Gap: (byte)random.Below(32))
                : new(new(AccessOp.Load, Slot((processor + 1) % System.Nodes, step - words - 1)));
        }
    }

    private sealed class HotSpot(PatternOptions options) : Pattern(options)
    {
        private const int PrivateLines = 4;

        protected override Stimulus Make(int processor, long index, SeededRandom random)
        {
            var isHot = random.Percent(50);
            var address = isHot
                ? 0
                : AddressOf(1 + (processor * PrivateLines) + random.Below(PrivateLines), random.Below(System.WordsPerLine));
            return new(
                random.Percent(50) ? new(AccessOp.Load, address)
                : isHot ? Write(AccessOp.FetchAdd, address, 1)
                : Write(AccessOp.Store, address, random.Next())
            );
        }
    }
}
