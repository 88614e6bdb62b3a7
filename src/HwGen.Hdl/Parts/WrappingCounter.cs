namespace HwGen.Hdl;

/// <summary>Counts from 0 to one below its period, then wraps.</summary>
public sealed class WrappingCounter : Component
{
    /// <summary>A counter that is just wide enough for <paramref name="period"/>.</summary>
    public WrappingCounter(int period)
        : base($"Counts enabled cycles from 0 to {period - 1} and wraps. Clear wins over enable.")
    {
        period = AtLeast(1, period);
        Enable = Input(out var enable, 1);
        Clear = Input(out var clear, 1);
        Register(out var count, Shape.Below(period), reset: 0);
        When(clear, () => count.Assign(0)).ElseWhen(enable, () => count.Assign(Logic.NextBelow(count, period)));
        Count = Expose("count", count);
        Wraps = Expose("wraps", enable & !clear & (count == period - 1));
    }

    /// <summary>Count at this edge.</summary>
    public Value Enable { get; }

    /// <summary>Go to 0 at this edge.</summary>
    public Value Clear { get; }

    /// <summary>The present count.</summary>
    public Value Count { get; }

    /// <summary>The count wraps at this edge.</summary>
    public Value Wraps { get; }
}
