using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>
/// True least-recently-used order as a bit per pair of ways, set when the lower way is the more recent. That takes more
/// bits than ranks do, but one gate per bit, and all zeros is a valid order.
/// </summary>
internal sealed class LruOrder(Value bits, int ways)
{
    /// <summary>One bit per way, set for the least recently used.</summary>
    public Value Oldest =>
        Value.Concat(
            Enumerable
                .Range(0, ways)
                .Select(way =>
                    Value.All(
                        Pairs
                            .Index()
                            .Where(pair => pair.Item.Lower == way || pair.Item.Upper == way)
                            .Select(pair => pair.Item.Lower == way ? !bits[pair.Index] : bits[pair.Index])
                    )
                )
        );

    private IEnumerable<(int Lower, int Upper)> Pairs =>
        Enumerable.Range(0, ways).SelectMany(upper => Enumerable.Range(0, upper).Select(lower => (lower, upper)));

    public static int Bits(int ways) => ways * (ways - 1) / 2;

    public Value AfterUsing(Value oneHotWay) =>
        Value.Concat(Pairs.Select((pair, i) => oneHotWay[pair.Lower] | (bits[i] & !oneHotWay[pair.Upper])));
}
