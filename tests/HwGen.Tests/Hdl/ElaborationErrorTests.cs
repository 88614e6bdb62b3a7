using System.Runtime.CompilerServices;
using HwGen.Hdl;

namespace HwGen.Tests;

public class ElaborationErrorTests
{
    [Fact]
    public void AssigningAnotherWidthNamesBothSignalsAndTheFix() => Refused(
        c => c.Output("owner", 3).Assign(c.Input("requester", 4)),
        "cannot drive 'owner' (3 bits) from 'requester' (4 bits). Widen the target, or Slice the source");

    [Fact]
    public void OperandsMustHaveOneWidth() => Refused(
        c => c.Expose("sum", c.Input("a", 3) + c.Input("b", 4)),
        "cannot combine 'a' (3 bits) with 'b' (4 bits). Bring them to one width");

    [Fact]
    public void SignedAndUnsignedDoNotMix() => Refused(
        c => c.Expose("less", c.Input("a", 4) < c.Input("b", Shape.SignedBits(4))),
        "cannot combine 'a' (4 bits) with 'b' (4 signed bits). Convert one with As");

    [Fact]
    public void ANumberMustFit() => Refused(
        c => c.Expose("hit", c.Input("a", 3) == 8),
        "the number 8 does not fit in 3 bits");

    [Fact]
    public void EnumsDoNotMix() => Refused(
        c => c.Output("state", new EnumShape("state", "idle", "busy")).Assign(new EnumShape("kind", "read", "write")["read"]),
        "cannot drive 'state' (enum state)");

    [Fact]
    public void AConditionIsOneBit() => Refused(
        c => c.When(c.Input("count", 2), () => c.Expose("a", false).Assign(true)),
        "a condition is one bit, but this is 'count' (2 bits)");

    [Fact]
    public void ASliceStaysInside() => Refused(
        c => c.Expose("top", c.Input("a", 4).Slice(2, 3)),
        "'a' (4 bits) has no bits 2 to 4");

    [Fact]
    public void AMisspeltFieldIsNamed() => Refused(
        c => c.Expose("a", c.Input("request", new RecordShape(("address", 4)))["adress"]),
        "has no field 'adress'");

    [Fact]
    public void AnOutputNeedsADriver() => Refused(
        c => c.Output("ready", 1),
        "nothing drives 'ready'");

    [Fact]
    public void AnInstanceInputNeedsADriver() => Refused(
        c => c.Instantiate("queue", new Fifo(8, 2))[queue => queue.In].Offer(true, 0),
        "nothing drives 'queue_out_ready'");

    [Fact]
    public void ASecondDriverIsRefused() => Refused(
        c => c.Expose("ready", true).Assign(false),
        "'ready' has two drivers");

    [Fact]
    public void AnInputCannotBeDriven() => Refused(
        c => c.Input("valid", 1).Assign(true),
        "cannot assign 'valid': it is driven from outside");

    [Fact]
    public void ALatchIsRefused() => Refused(
        c => c.When(c.Input("enable", 1), () => c.Output("q", 1).Assign(true)),
        "'q' is not assigned under every condition, which would make a latch");

    [Fact]
    public void ACaseCannotRepeat() => Refused(
        c => c.Switch(c.Input("a", 2)).Case(1, () => { }).Case(1, () => { }),
        "this switch already has a case for");

    [Fact]
    public void TwoPortsCannotShareAName() => Refused(
        c => c.Expose("y", c.Input("a_b", 1) & c.Input("a", new RecordShape(("b", 1)))["b"]),
        "already has a port 'a_b_i'");

    [Fact]
    public void AnExpressionCannotBeAssigned() => Refused(
        c => c.Input("a", 4).Slice(0, 2).Assign(1),
        "cannot assign to an expression (2 bits). Assign a whole wire");

    [Fact]
    public void ANegativeWidthIsRefused() => Refused(
        c => c.Input("a", -1),
        "a value cannot have -1 bits");

    [Fact]
    public void ARecordCannotRepeatAField() => Refused(
        c => c.Register("r", new RecordShape(("a", 1), ("b", new RecordShape(("c", 0), ("c", 0)))), reset: 0),
        "a record has two fields named 'c'");

    [Fact]
    public void APartWithAnImpossibleSizeBlamesItsUser() => Refused(
        c => c.Instantiate("counter", new WrappingCounter(0)).OuterSides.Take(2).ToList().ForEach(input => input.Assign(false)),
        "'wrapping_counter' cannot have a period of 0. Use 1 or more.");

    [Fact]
    public void AParameterIsAConstant() => Refused(
        c => c.Parameter("step", 4, c.Input("a", 4)),
        "'step' must be a constant, but is given 'a' (4 bits). Use an input port");

    [Fact]
    public void AMemoryCannotBeGivenTooManyWords() => Refused(
        c => c.Memory("rom", 4, 2).Initialize([1, 2, 3]),
        "memory 'rom' has 2 words, but is given 3");

    [Fact]
    public void AWriteOfAnotherWidthIsReportedAtTheWrite() => Refused(
        c => c.Memory("ram", 8, 4).Write(true, 0, c.Input("data", 4)),
        "cannot drive memory 'ram' (8 bits) from 'data' (4 bits)");

    [Fact]
    public void AnIndexIsNotCutSilently() => Refused(
        c => c.Register("v", Shape.Vector(8, 4), reset: 0)[c.Input("a", 8)].Assign(7),
        "choosing among 4 takes an index of 2 bits, but this is 'a' (8 bits)");

    [Fact]
    public void AMemoryNeedsContents() => Refused(
        c => c.Expose("word", c.Memory("ram", 8, 4).Read(0, ReadDuringWrite.OldData)),
        "memory 'ram' never gets any contents. Call Write or Initialize.");

    [Fact]
    public void AnInstancesPortIsReadThroughTheInstance() => Refused(
        c => c.Expose("count", new WrappingCounter(4).Count),
        "'test' reads 'count', which belongs to 'wrapping_counter'");

    [Fact]
    public void ALoopIsFoundThroughAWideJunction()
    {
        var gate = new Circuit("gate");
        var inputs = gate.Input("a", Shape.Vector(1, 100));
        var (any, last) = (gate.Expose("any", Value.Any(inputs.Split(1))), gate.Expose("last", inputs[99]));
        Circuit Around(Value fedBack)
        {
            var outer = new Circuit("outer");
            var instance = outer.Instantiate("gate", gate);
            for (var i = 0; i < 100; i++)
                instance[inputs][i].Assign(i == 3 ? instance[fedBack] : false);
            return outer;
        }

        Assert.Equal(2, Verilog.Emit(Around(last)).Count);
        Assert.Contains("combinational loop", Assert.Throws<ElaborationException>(() => Verilog.Emit(Around(any))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ALoopIsFoundThroughAnInstance()
    {
        var inverter = new Circuit("inverter");
        var input = inverter.Input("a", 1);
        var output = inverter.Expose("y", !input);
        var ring = new Circuit("ring");
        var gate = ring.Instantiate("gate", inverter);
        gate[input].Assign(ring.Let("feedback", gate[output]));

        var message = Assert.Throws<ElaborationException>(() => Verilog.Emit(ring)).Message;
        Assert.Contains("combinational loop: gate_a -> gate_y -> feedback -> gate_a. Put a register on this path.", message, StringComparison.Ordinal);
    }

    [Fact]
    public void ALoopThroughAConditionIsFound()
    {
        var circuit = new Circuit("test");
        var busy = circuit.Expose("busy", false);
        circuit.When(busy, () => busy.Assign(true));
        Assert.Contains("combinational loop: busy -> busy", Assert.Throws<ElaborationException>(() => Verilog.Emit(circuit)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void OneRunReportsEveryFault()
    {
        var circuit = new Circuit("test");
        circuit.Output("undriven", 1);
        circuit.Output("narrow", 1).Assign(circuit.Input("wide", 2));
        circuit.Expose("bad name", true);
        Assert.Equal(3, Assert.Throws<ElaborationException>(() => Verilog.Emit(circuit)).Message.Split('\n').Length);
    }

    /// <summary>The fault must be reported once, at the line after the caller's, where the lambda is.</summary>
    private static void Refused(Action<Circuit> build, string expected, [CallerLineNumber] int line = 0)
    {
        var circuit = new Circuit("test");
        var message = Assert.Throws<ElaborationException>(() =>
        {
            build(circuit);
            Verilog.Emit(circuit);
        }).Message;
        Assert.StartsWith($"ElaborationErrorTests.cs:{line + 1}: ", Assert.Single(message.Split('\n')), StringComparison.Ordinal);
        Assert.Contains(expected, message, StringComparison.Ordinal);
    }
}
