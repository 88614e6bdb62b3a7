using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>
/// Chooses which of a controller's inputs is looked up next. Later message classes go first and the processor last, which is
/// the order in which they may wait for each other. An input that cannot fire stays where it is and is tried again.
/// </summary>
internal sealed class InputScheduler : Circuit
{
    public InputScheduler(string controller, int inputs)
        : base($"{controller}_scheduler", "Picks the input to look up; bit 0 is the most urgent. Bits are per input.")
    {
        Waiting = Input("waiting", inputs);
        Cancel = Input("cancel", inputs);
        Fired = Input("fired", 1);
        Stalled = Input("stalled", 1);
        ShortOfRoom = Input("short_of_room", 1);

        var deciding = Register("deciding", inputs, reset: 0);
        var asleep = Register("asleep", inputs, reset: 0);
        var needy = Register("needy", inputs, reset: 0);

        // An input that found no room shuts out the less urgent ones, which could otherwise take the room first for ever.
        var shutOut = Let("shut_out", -(Logic.LowestSet(needy) << 1));
        Picked = Expose("picked", Logic.LowestSet(Let("eligible", Waiting & ~asleep & ~shutOut)));
        Deciding = Expose("deciding", deciding);
        deciding.Assign(Picked & ~Cancel);
        needy.Assign(Value.Mux(ShortOfRoom, needy | deciding, needy & ~deciding));

        // Only another row can end a stall.
        When(Fired, () => asleep.Assign(0)).ElseWhen(Stalled, () => asleep.Assign(asleep | deciding));
    }

    public Value Waiting { get; }

    /// <summary>Inputs whose look-up in this cycle turns out to be for the wrong request.</summary>
    public Value Cancel { get; }

    public Value Fired { get; }

    public Value Stalled { get; }

    public Value ShortOfRoom { get; }

    public Value Picked { get; }

    public Value Deciding { get; }
}
