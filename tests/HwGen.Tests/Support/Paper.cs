using System.Runtime.CompilerServices;

namespace HwGen.Tests;

/// <summary>A source of designs. Tests set their figures beside its own, and scripts/figures makes docs/papers.md of those.</summary>
internal sealed class Paper(string citation, [CallerLineNumber] int order = 0)
{
    /// <summary>The trait of each test that records a figure.</summary>
    public const string Trait = "Figures",
        Recorded = "Recorded";

    private static readonly Lock OneWriter = new();

    public static Paper Hipi { get; } = new("Han and others, \"Implementation of a Block Transfer Protocol for a Pipelined Bus\", 1996");
    public static Paper ILink { get; } = new("Um and others, \"Formal Verification of I-Link Bus arbiter Protocol Using VIS\", undated");
    public static Paper RemoteCache { get; } =
        new("Kim and Kim, \"A Remote Cache Coherence Protocol for Single Shared Memory in Multiprocessor System\", 2005");
    public static Paper Multibus { get; } =
        new("Choi, Han and Kim, \"A Design of Arbiter with Reduced Control Lines In Multiple Bus System\", 1994");
    public static Paper Futurebus { get; } =
        new("Ko and others, \"Performance Analysis of Futurebus+ based Multiprocessor Systems with MESI Cache Coherence Protocol\", 1993");
    public static Paper Replacement { get; } =
        new("Shin and others, \"Keeping-ownership Cache Replacement Policies for Remote Access Caches of NUMA System\", 2004");
    public static Paper Directories { get; } = new("O'Krafka, \"Design and Evaluation of Directory-Based Cache Coherence Systems\", 1992");
    public static Paper Dash { get; } = new("Lenoski and others, \"The DASH Prototype: Implementation and Performance\", 1992");
    public static Paper S3mp { get; } = new("Nowatzyk and others, \"Exploiting Parallelism in Cache Coherency Protocol Engines\", 1995");
    public static Paper Flash { get; } = new("Kuskin and others, \"The Stanford FLASH Multiprocessor\", 1994");
    public static Paper FlashProtocols { get; } =
        new(
            "Heinrich and others, \"A Quantitative Analysis of the Performance and Scalability of Distributed Shared Memory Cache Coherence Protocols\", 1999"
        );
    public static Paper Primitives { get; } =
        new(
            "Qin, \"On the Use and Performance of Communication Primitives in Software Controlled Cache-coherent Cluster Architectures\", 1997"
        );
    public static Paper NumaAndComa { get; } =
        new("Stenström, Joe and Gupta, \"Comparative Performance Evaluation of Cache-Coherent NUMA and COMA Architectures\", 1992");
    public static Paper HybridDsm { get; } =
        new("Moga, Gefflaut and Dubois, \"Memory Organizations in Hybrid DSM: A Performance Comparison\", 1997");
    public static Paper SimpleComa { get; } = new("Saulsbury and others, \"An Argument for Simple COMA\", 1994");
    public static Paper AsComa { get; } = new("Kuo and others, \"AS-COMA: An Adaptive Hybrid Shared Memory Architecture\", 1998");
    public static Paper VsrComa { get; } =
        new("Llanos and others, \"Reducing the Replacement Overhead on COMA Protocols for Workstation-Based Architectures\", 2000");
    public static Paper Mcoma { get; } = new("El Naga, \"MCOMA: A Multithreaded COMA Architecture\", 1999");
    public static Paper Token { get; } =
        new("Fernández-Pascual, García and Acacio, \"A fault tolerant coherence protocol for CMP architectures\", undated");
    public static Paper StableMemory { get; } =
        new("Banâtre and others, \"Communicating processes and fault tolerance: a shared memory multiprocessor experience\", 1992");
    public static Paper RecoverableMemory { get; } =
        new("Banâtre and others, \"An architecture for tolerating processor failures in shared-memory multiprocessors\", 1993");
    public static Paper TolerantComa { get; } =
        new("Morin and others, \"COMA: an Opportunity for Building Fault-Tolerant Scalable Shared Memory Multiprocessors\", 1996");
    public static Paper Rcr { get; } =
        new("Motlagh, \"A Replicated Concurrent-Read Architecture for Scalable Shared-Memory Multiprocessing\", 1997");

    /// <summary>Ours follows from the design, with nothing tuned to match.</summary>
    public void Measured(
        string figure,
        object published,
        object ours,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => Record(figure, published, ours, "measured", file, line);

    /// <summary>Delays were tuned until ours matched.</summary>
    public void Calibrated(
        string figure,
        object published,
        object ours,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    ) => Record(figure, published, ours, "calibrated", file, line);

    /// <summary>The workload or the machine differs, so only the direction can be compared.</summary>
    public void Trend(string figure, object published, object ours, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Record(figure, published, ours, "trend", file, line);

    private static string Text(object value) =>
        value is System.Collections.IEnumerable items and not string ? string.Join(", ", items.Cast<object>().Select(Text))
        : value is int or long ? $"{value:N0}"
        : $"{value}";

    private void Record(string figure, object published, object ours, string basis, string file, int line)
    {
        if (Environment.GetEnvironmentVariable("HWGEN_FIGURES") is not { Length: > 0 } path)
            return;
        var test = Path.GetFileNameWithoutExtension(file);
        lock (OneWriter)
        {
            File.AppendAllText(
                path,
                $"{order}\t{citation}\t{test} {line}\t| {figure} | {Text(published)} | {Text(ours)} | {basis} | `{test}` |\n"
            );
        }
    }
}
