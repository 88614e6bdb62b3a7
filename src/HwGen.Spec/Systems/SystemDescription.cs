namespace HwGen.Spec;

/// <summary>How the nodes are joined.</summary>
public enum Topology
{
    /// <summary>Every node reaches every other in one step.</summary>
    Crossbar,

    /// <summary>A one-way ring.</summary>
    Ring,
}

/// <summary>A multiprocessor memory system to build. Each node has one processor port, one cache, and a home with a slice of memory.</summary>
/// <param name="Name">The top module's name.</param>
/// <param name="Protocol">The coherence protocol.</param>
public sealed record SystemDescription(string Name, Protocol Protocol) : IDesign
{
    internal const int AddressBits = 32;

    /// <summary>1 to 256.</summary>
    public int Nodes { get; init; } = 4;

    /// <summary>The unit of coherence; a power of two.</summary>
    public int LineBytes { get; init; } = 32;

    /// <summary>The width of a processor port: 32 or 64.</summary>
    public int WordBits { get; init; } = 32;

    /// <summary>The memory of all nodes together. Consecutive lines have consecutive homes.</summary>
    public int MemoryBytes { get; init; } = 64 << 10;

    /// <summary>The size of each cache.</summary>
    public int CacheBytes { get; init; } = 2 << 10;

    /// <summary>The associativity of each cache, 1 to 16.</summary>
    public int CacheWays { get; init; } = 2;

    /// <summary>How many lines a home can have in transient states, if its table has transaction fields.</summary>
    public int Transactions { get; init; } = 8;

    /// <summary>How the nodes are joined.</summary>
    public Topology Topology { get; init; } = Topology.Crossbar;

    /// <summary>The data bits that a link or RAM moves per cycle, from a word up to a line. Null means a word.</summary>
    public int? FlitBits { get; init; }

    /// <summary>For testing: each message is held back by up to this many cycles, 0 to 255, so that others can pass it.</summary>
    public int Jitter { get; init; }

    /// <summary>Seeds the delays of <see cref="Jitter"/>.</summary>
    public int JitterSeed { get; init; } = 1;

    /// <summary>Whether jitter lets a message pass one from the same sender. Null means whenever the protocol allows it.</summary>
    public bool? Reorder { get; init; }

    internal bool Reorders => Jitter > 0 && (Reorder ?? Protocol.Ordering == Ordering.None);

    internal Timing Timing { get; init; } = new();

    internal int WordBytes => WordBits / 8;

    internal ulong WordMask => ulong.MaxValue >> (64 - WordBits);

    internal byte AllStrobes => (byte)((1 << WordBytes) - 1);

    internal int WordsPerLine => LineBytes / WordBytes;

    internal int DataBits => FlitBits ?? WordBits;

    internal int WordsPerFlit => DataBits / WordBits;

    internal int FlitsPerLine => LineBytes * 8 / DataBits;

    internal int Lines => MemoryBytes / LineBytes;

    internal int LinesPerHome => (Lines + Nodes - 1) / Nodes;

    internal int Sets => CacheBytes / LineBytes / CacheWays;

    /// <summary>How long the tags and directories take to clear after reset.</summary>
    internal int SweepCycles => Math.Max(Sets, LinesPerHome);

    IEnumerable<(string Key, string Value)> IDesign.Settings =>
        [
            ("system.protocol", Protocol.Name),
            ("system.nodes", $"{Nodes}"),
            ("system.line_bytes", $"{LineBytes}"),
            ("system.word_bits", $"{WordBits}"),
            ("system.memory", Sizes.Format(MemoryBytes)),
            ("cache.size", Sizes.Format(CacheBytes)),
            ("cache.ways", $"{CacheWays}"),
            ("directory.transactions", $"{Transactions}"),
            ("network.topology", Topology.ToString().ToLowerInvariant()),
            ("network.flit_bits", $"{DataBits}"),
            ("network.jitter", $"{Jitter}"),
            .. Jitter > 0
                ? [("network.jitter_seed", $"{JitterSeed}"), ("network.reorder", Reorders ? "true" : "false")]
                : Array.Empty<(string, string)>(),
        ];

    /// <summary>A cache has one miss at a time, so it needs entries only for that and an eviction.</summary>
    internal int TransactionsOf(Controller table) => table.IsCache ? 2 : Transactions;

    internal int HomeOf(int line) => line % Nodes;

    /// <summary>Throws unless the system can be built.</summary>
    internal void Validate()
    {
        if (Geometry.FirstProblem(this) is var (keys, message))
            throw new InputException($"{keys[0]}: {message}");
        TableChecks.Run(Protocol);
    }
}

/// <summary>The latencies with which the golden model runs alone, in cycles. They do not shape the hardware.</summary>
internal sealed record Timing
{
    /// <summary>From a request's acceptance to the response, on a hit.</summary>
    public int Hit { get; init; } = 2;

    /// <summary>From a controller taking a trigger to its messages leaving.</summary>
    public int Controller { get; init; } = 2;

    /// <summary>Added when a home sends data.</summary>
    public int Memory { get; init; } = 2;

    /// <summary>For each link that a message crosses.</summary>
    public int Hop { get; init; } = 1;
}
