namespace HwGen.Hdl;

/// <summary>One register in a stream. It cuts the paths of valid and the payload, but ready passes straight through.</summary>
public sealed class PipelineStage : Component
{
    /// <summary>A stage that moves one payload per cycle, a cycle late.</summary>
    public PipelineStage(Shape payload)
        : base("Registers valid and the payload. Latency 1; ready is combinational.")
    {
        In = InputStream(out var @in, payload);
        Out = OutputStream(out var @out, payload);
        Register(out var full, 1, reset: 0);
        Register(out var held, payload);
        @in.Ready.Assign(!full | @out.Ready);
        When(@in.Ready, () =>
        {
            full.Assign(@in.Valid);
            held.Assign(@in.Payload);
        });
        @out.Offer(full, held);
    }

    /// <summary>Where payloads enter.</summary>
    public ReadyValid In { get; }

    /// <summary>Where payloads leave.</summary>
    public ReadyValid Out { get; }
}

/// <summary>Cuts the path of a stream's ready, with no latency. To cut every path, use a <see cref="Fifo"/> of depth 2.</summary>
public sealed class SkidBuffer : Component
{
    /// <summary>A buffer that moves one payload per cycle.</summary>
    public SkidBuffer(Shape payload)
        : base("Registers ready. Latency 0; the one payload that arrives as the receiver stalls waits in a register.")
    {
        In = InputStream(out var @in, payload);
        Out = OutputStream(out var @out, payload);
        Register(out var full, 1, reset: 0);
        Register(out var held, payload);
        @in.Ready.Assign(!full);
        @out.Offer(full | @in.Valid, Value.Mux(full, held, @in.Payload));
        full.Assign(@out.Valid & !@out.Ready);
        When(!full, () => held.Assign(@in.Payload));
    }

    /// <summary>Where payloads enter.</summary>
    public ReadyValid In { get; }

    /// <summary>Where payloads leave.</summary>
    public ReadyValid Out { get; }
}
