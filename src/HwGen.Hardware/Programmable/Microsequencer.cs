using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>Fetch, decode and branch in one cycle, without delay slots, after S3.mp.</summary>
internal sealed class Microsequencer : Sequencer
{
    public Microsequencer(EngineShapes shapes, EngineProgram program)
        : base(shapes, "microsequencer", "Runs a microinstruction per cycle. Each names the next, and can OR up to 4 bits of its result into that address.")
    {
        var (running, next) = (Register("running", 1, reset: 0), Wire("next", shapes.Address));
        var fetches = Let("fetches", !running | Retires);
        var word = Fetch("store", new(shapes.Machine, program.Words, isJumpTable: false), fetches, next);
        var way = Let("way", Value.Mux(word["ways"] == 1, Condition.AnyBit().Resize(4), Condition.Slice(0, 4) & ~(Shape.Bits(4).Of(15) << word["ways"])));
        next.Assign(Value.Mux(running, word["next"] | way.Resize(next.Width), Wires.Drive(Starts, Entry.Resize(next.Width))));
        running.Assign(Starts | (running & !Stops));

        var address = Register("current", shapes.Address);
        When(fetches, () => address.Assign(next));
        (Valid, Address, Branches, Target).Assign(running, address, false, 0);
        Instruction.Assign(shapes.Decoded.Build(field => field switch
        {
            "computes" => word["compute"].As(Instruction[field].Shape),
            "test" or "parks" or "outbox" => 0,
            _ => word[field].As(Instruction[field].Shape),
        }));

        // A commit in the first word has the data path to itself.
        var read = word["read"].As(Read.Shape);
        Read.Assign(read.With("valid", Delay("is_first", Starts, reset: 0) & read["valid"] & !word["commits"]));
    }
}
