using System.Text.Json.Serialization;

namespace HwGen.Cli;

[JsonConverter(typeof(JsonStringEnumConverter<PointStatus>))]
internal enum PointStatus
{
    Passed,

    /// <summary>The design is at fault.</summary>
    Failed,

    /// <summary>It cannot be built, or cannot run the workload.</summary>
    Invalid,

    /// <summary>An outside tool is missing or broke.</summary>
    Broken,
}

/// <summary>What one point of a sweep gave. A figure that it has not is left out.</summary>
internal sealed record PointResult(PointStatus Status, string? Error, Dictionary<string, double> Figures);

/// <summary>A column of the results: its key in JSON and CSV, and its heading.</summary>
internal sealed record Metric(string Key, string Title, string Format)
{
    public static Metric Cycles { get; } = new("cycles", "cycles", "N0");
    public static Metric Accesses { get; } = new("accesses", "accesses", "N0");
    public static Metric Latency { get; } = new("mean_latency", "mean latency", "F2");
    public static Metric MissLatency { get; } = new("miss_latency", "miss latency", "F1");
    public static Metric MissPercent { get; } = new("miss_percent", "misses, %", "F2");
    public static Metric Messages { get; } = new("messages", "messages", "N0");
    public static Metric Writebacks { get; } = new("writebacks", "write-backs", "N0");
    public static Metric Luts { get; } = new("luts", "LUTs", "N0");
    public static Metric FlipFlops { get; } = new("flip_flops", "flip-flops", "N0");
    public static Metric Brams { get; } = new("brams", "block RAMs", "N0");
    public static Metric Mhz { get; } = new("fmax_mhz", "MHz", "F1");

    public static IReadOnlyList<Metric> All { get; } =
    [Cycles, Accesses, Latency, MissLatency, MissPercent, Messages, Writebacks, Luts, FlipFlops, Brams, Mhz];
}
