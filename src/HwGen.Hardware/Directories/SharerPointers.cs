using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>The lowest few members of a set of nodes, as their count and their numbers.</summary>
internal sealed class SharerPointers(SharerLayout layout)
{
    public RecordShape Shape { get; } =
        new(("count", Hdl.Shape.Below(layout.Pointers + 1)), ("node", Hdl.Shape.Vector(Hdl.Shape.Below(layout.Nodes), layout.Pointers)));

    /// <summary>The pointers, and the members for which there is none.</summary>
    public (Value Pointers, Value Others) Encode(Circuit circuit, Value set)
    {
        List<Value> nodes = [],
            isUsed = [];
        for (var i = 0; i < layout.Pointers; i++)
        {
            var lowest = circuit.Let($"member{i}", Logic.LowestSet(set));
            nodes.Add(Logic.IndexOf(lowest));
            isUsed.Add(set.AnyBit());
            set = circuit.Let($"after_member{i}", set & ~lowest);
        }

        return (Value.Concat([Logic.CountSet(Value.Concat(isUsed)), .. nodes]).As(Shape), set);
    }

    public Value Decode(Value pointers) =>
        Wires.Or(
            Enumerable
                .Range(0, layout.Pointers)
                .Select(i => Wires.Drive(pointers["count"] > i, Logic.OneHot(pointers["node"][i], layout.Nodes)))
        );
}
