using System.Numerics;

namespace HwGen.Hdl;

/// <summary>A cyclic redundancy check, in the terms of the usual catalogues.</summary>
/// <param name="Width">The bits of the check value, 1 to 64.</param>
/// <param name="Polynomial">Without its top term, the highest power in the highest bit.</param>
/// <param name="Initial">The register before any data.</param>
/// <param name="IsReflected">Data enters lowest bit first, and the result is reflected.</param>
/// <param name="FinalXor">Applied to the result.</param>
public sealed record CrcAlgorithm(int Width, ulong Polynomial, ulong Initial, bool IsReflected, ulong FinalXor)
{
    /// <summary>CRC-32 of Ethernet and zip.</summary>
    public static CrcAlgorithm Crc32 { get; } = new(32, 0x04c11db7, 0xffffffff, IsReflected: true, 0xffffffff);

    /// <summary>CRC-16 with the CCITT polynomial, starting from all ones.</summary>
    public static CrcAlgorithm Crc16 { get; } = new(16, 0x1021, 0xffff, IsReflected: false, 0);

    /// <summary>CRC-8 of SMBus.</summary>
    public static CrcAlgorithm Crc8 { get; } = new(8, 0x07, 0, IsReflected: false, 0);
}

/// <summary>Accumulates a CRC over one word of data per cycle.</summary>
public sealed class Crc : Component
{
    /// <summary>A reflected algorithm takes each word from its lowest bit, so bytes are little-endian; any other from its highest.</summary>
    public Crc(CrcAlgorithm algorithm, int dataWidth)
        : base(
            $"CRC-{algorithm.Width} with polynomial 0x{algorithm.Polynomial:x}, {dataWidth} bits per enabled cycle. The result follows a cycle later."
        )
    {
        dataWidth = AtLeast(1, dataWidth);
        if (algorithm.Width is < 1 or > 64 || (BigInteger)algorithm.Polynomial >> algorithm.Width != 0)
        {
            Refuse(
                $"a CRC cannot have {algorithm.Width} bits and the polynomial 0x{algorithm.Polynomial:x}. Use 1 to 64 bits, and leave out the top term."
            );
        }

        var width = Math.Clamp(algorithm.Width, 1, 64);
        Clear = Input(out var clear, 1);
        Enable = Input(out var enable, 1);
        Data = Input(out var data, dataWidth);
        Register(out var remainder, width, reset: (BigInteger)algorithm.Initial);
        Let(out var start, Value.Mux(clear, (BigInteger)algorithm.Initial, remainder));
        Let(out var terms, Value.Concat(start, data));

        remainder.Assign(Value.Mux(enable, After(algorithm with { Width = width }, terms), start));
        Result = Expose(
            "result",
            (algorithm.IsReflected ? Value.Concat(remainder.Split(1).Reverse()) : remainder) ^ (BigInteger)algorithm.FinalXor
        );
    }

    /// <summary>Start a new message at this edge. With <see cref="Enable"/>, the data is its first word.</summary>
    public Value Clear { get; }

    /// <summary>Take <see cref="Data"/> at this edge.</summary>
    public Value Enable { get; }

    /// <summary>The next word of the message.</summary>
    public Value Data { get; }

    /// <summary>The check value of the words taken so far.</summary>
    public Value Result { get; }

    /// <summary>The remainder after some data, from the one before it and that data, in this order.</summary>
    internal static Value After(CrcAlgorithm algorithm, Value terms)
    {
        var (width, dataWidth) = (algorithm.Width, terms.Width - algorithm.Width);

        // Shifting is linear, so run it on sets of terms: each new bit is the parity of its set.
        var sets = Enumerable.Range(0, width).Select(bit => BigInteger.One << bit).ToList();
        for (var step = 0; step < dataWidth; step++)
        {
            var feedback = sets[^1] ^ (BigInteger.One << (width + (algorithm.IsReflected ? step : dataWidth - 1 - step)));
            sets = [.. sets.SkipLast(1).Prepend(0).Select((set, bit) => ((algorithm.Polynomial >> bit) & 1) == 1 ? set ^ feedback : set)];
        }

        return Value.Concat(sets.Select(set => (terms & set).Parity()));
    }
}
