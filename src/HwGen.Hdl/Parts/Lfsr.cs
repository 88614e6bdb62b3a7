namespace HwGen.Hdl;

/// <summary>A Galois linear-feedback shift register that passes through every value but 0.</summary>
public sealed class Lfsr : Component
{
    /// <summary>The feedback mask for each width from 2: the smallest that gives the full period.</summary>
    private static readonly uint[] Masks =
    [
        0x3,
        0x5,
        0x9,
        0x12,
        0x21,
        0x41,
        0x8e,
        0x108,
        0x204,
        0x402,
        0x829,
        0x100d,
        0x2015,
        0x4001,
        0x8016,
        0x10004,
        0x20013,
        0x40013,
        0x80004,
        0x100002,
        0x200001,
        0x400010,
        0x80000d,
        0x1000004,
        0x2000023,
        0x4000013,
        0x8000004,
        0x10000002,
        0x20000029,
        0x40000004,
        0x80000057,
    ];

    /// <summary>A register of 2 to 32 bits that resets to <paramref name="seed"/>, which is not 0.</summary>
    public Lfsr(int width, long seed = 1)
        : base($"A {width}-bit shift register of full period. It steps in each enabled cycle.")
    {
        if (width is < 2 or > 32 || seed == 0)
            Refuse($"an LFSR cannot have {width} bits and the seed {seed}. Use 2 to 32 bits and a seed other than 0.");
        width = Math.Clamp(width, 2, 32);
        Enable = Input(out var enable, 1);
        Register(out var state, width, reset: seed);
        When(enable, () => state.Assign((state >> 1) ^ (state[0].Repeat(width) & MaskOf(width))));
        State = Expose("state", state);
    }

    /// <summary>Step at this edge.</summary>
    public Value Enable { get; }

    /// <summary>The present value.</summary>
    public Value State { get; }

    internal static uint MaskOf(int width) => Masks[width - 2];
}
