using HwGen.Hdl;
using HwGen.Verification;

namespace Uart;

/// <summary>The transmitter's test bench and snapshot.</summary>
public class UartTransmitterTests
{
    private const int ClocksPerBit = 4;

    /// <summary>Samples the line in the middle of each bit, as a receiver would.</summary>
    [Theory]
    [InlineData(Simulator.Builtin)]
    [InlineData(Simulator.Verilator)]
    [InlineData(Simulator.Icarus)]
    public void AByteArrivesAsItWasSent(Simulator simulator)
    {
        var uart = new UartTransmitter(ClocksPerBit);
        using var bench = new TestBench(uart, simulator);

        bench.Set(uart.Bytes.Payload, 0x4b);
        bench.Set(uart.Bytes.Valid, true);
        bench.Await(uart.Line, false);
        bench.Step(ClocksPerBit / 2);
        var frame = 0;
        for (var bit = 0; bit < 10; bit++)
        {
            frame |= (int)bench.Read(uart.Line) << bit;
            bench.Step(ClocksPerBit);
        }

        Assert.Equal(0b1_0100_1011_0, frame);
        Assert.Contains("a byte waits", bench.Covered);
    }

    /// <summary>Any change to the Verilog shows up as a difference to review.</summary>
    [Fact]
    public Task TheVerilogIsAsReviewed() => Verifier.Verify(Verilog.Emit(new UartTransmitter(ClocksPerBit))[^1].Text);
}
