using HwGen.Hdl;

namespace Uart;

/// <summary>Sends bytes as 8N1 frames, lowest bit first.</summary>
internal sealed class UartTransmitter : Component
{
    public UartTransmitter(int clocksPerBit)
        : base($"An 8N1 serial transmitter, {clocksPerBit} clocks per bit.")
    {
        Bytes = InputStream(out var bytes, 8);
        Line = Expose(out var line, true);

        Register(out var shifter, 8);
        Register(out var bitsLeft, Shape.Below(8));
        StateMachine(out var phase, Phase.Idle);
        Instantiate(out var timer, new WrappingCounter(clocksPerBit));
        timer[t => t.Enable].Assign(true);
        timer[t => t.Clear].Assign(phase.Is(Phase.Idle));
        var bitEnds = timer[t => t.Wraps];

        bytes.Ready.Assign(phase.Is(Phase.Idle));
        phase.In(Phase.Idle, () => When(bytes.Valid, () =>
        {
            shifter.Assign(bytes.Payload);
            bitsLeft.Assign(7);
            phase.Goto(Phase.Start);
        }));
        phase.In(Phase.Start, () =>
        {
            line.Assign(false);
            When(bitEnds, () => phase.Goto(Phase.Data));
        });
        phase.In(Phase.Data, () =>
        {
            line.Assign(shifter[0]);
            When(bitEnds, () =>
            {
                shifter.Assign(shifter >> 1);
                bitsLeft.Assign(bitsLeft - 1);
                When(bitsLeft == 0, () => phase.Goto(Phase.Stop));
            });
        });
        phase.In(Phase.Stop, () => When(bitEnds, () => phase.Goto(Phase.Idle)));

        When(bytes.Ready, () => Assert(line, "the line is high between frames"));
        Cover(bytes.Valid & !bytes.Ready, "a byte waits");
    }

    private enum Phase
    {
        Idle,
        Start,
        Data,
        Stop,
    }

    public ReadyValid Bytes { get; }

    public Value Line { get; }
}
