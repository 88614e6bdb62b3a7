namespace HwGen.Spec;

/// <summary>One step of a route: the output that a router takes, and the router that it leads to, or null for the target itself.</summary>
internal readonly record struct Hop(int Router, string Output, int? Next);

/// <summary>
/// A network as routers and a rule that gives each its output for a target. The rule knows nothing else, so messages between
/// two nodes stay in order. Routers that no node sits on fill out a grid or a stage.
/// </summary>
internal abstract class NetworkGraph
{
    /// <summary>Null for a crossbar.</summary>
    public static NetworkGraph? Of(SystemDescription system)
    {
        var (nodes, routers) = (system.Nodes, system.Routers);
        return system.Topology switch
        {
            Topology.Crossbar => null,
            Topology.Ring => new Grid([nodes], wraps: true, isTwoWay: false),
            Topology.DualRing => new Grid([nodes], wraps: true, isTwoWay: true),
            Topology.Mesh => new Grid(Sides(nodes, routers.Dimensions), wraps: false, isTwoWay: true),
            Topology.Torus => new Grid(Sides(nodes, routers.Dimensions), wraps: true, routers.TwoWay),
            Topology.Hypercube => new Grid([.. Enumerable.Repeat(2, Digits(nodes, 2))], wraps: false, isTwoWay: true),
            _ => new Butterfly(routers.Radix, Digits(nodes, routers.Radix)),
        };
    }

    public IEnumerable<Hop> Route(int source, int target)
    {
        for (int? router = EntryOf(source); router is { } here;)
        {
            var hop = Step(here, target);
            yield return hop;
            router = hop.Next;
        }
    }

    protected abstract int EntryOf(int node);

    protected abstract Hop Step(int router, int target);

    private static int Digits(int count, int radix) => count <= radix ? 1 : 1 + Digits((count + radix - 1) / radix, radix);

    /// <summary>Sides as equal as can be, with room for all nodes.</summary>
    private static List<int> Sides(int nodes, int dimensions)
    {
        var side = Enumerable.Range(1, nodes).First(length => Math.Pow(length, dimensions) >= nodes);
        return dimensions == 1 ? [side] : [side, .. Sides((nodes + side - 1) / side, dimensions - 1)];
    }

    /// <summary>
    /// Routes one dimension after another, which leaves no cycle of waits between dimensions. Round a ring, a message that has
    /// yet to cross the join takes a channel of its own, so the channels form a spiral.
    /// </summary>
    private sealed class Grid(List<int> sides, bool wraps, bool isTwoWay) : NetworkGraph
    {
        protected override int EntryOf(int node) => node;

        protected override Hop Step(int router, int target)
        {
            var stride = 1;
            foreach (var (dimension, side) in sides.Index())
            {
                var (here, there) = (router / stride % side, target / stride % side);
                if (here != there)
                {
                    var goesUp = wraps ? !isTwoWay || 2 * ((there - here + side) % side) <= side : there > here;
                    var next = (here + (goesUp ? 1 : side - 1)) % side;
                    return new(
                        router,
                        $"d{dimension}_{(goesUp ? "up" : "down")}{(goesUp == there > here ? "" : "_round")}",
                        router + ((next - here) * stride)
                    );
                }

                stride *= side;
            }

            return new(router, "eject", null);
        }
    }

    /// <summary>Each stage sets one digit of a message's position to its target's, from the highest down.</summary>
    private sealed class Butterfly(int radix, int stages) : NetworkGraph
    {
        private int Positions => (int)Math.Pow(radix, stages);

        protected override int EntryOf(int node) => SwitchAt(0, node);

        protected override Hop Step(int router, int target)
        {
            var (stage, position) = (router / Positions, router % Positions);
            var digit = target / WeightOf(stage) % radix;
            return new(router, $"digit{digit}", stage == stages - 1 ? null : SwitchAt(stage + 1, position + (digit * WeightOf(stage))));
        }

        private int WeightOf(int stage) => (int)Math.Pow(radix, stages - 1 - stage);

        private int SwitchAt(int stage, int position) =>
            (stage * Positions) + position - (position / WeightOf(stage) % radix * WeightOf(stage));
    }
}
