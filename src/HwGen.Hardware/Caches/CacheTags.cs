using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>The tags, states and replacement order of a set-associative cache.</summary>
internal sealed class CacheTags : LineStore
{
    public CacheTags(ControllerShapes shapes)
        : base(
            shapes,
            shapes.Shared.System.Sets,
            "cache_tags",
            "The cache's tags: a RAM per way, read in one cycle, then compared and updated in the next."
        )
    {
        var (sets, wayCount) = (shapes.Shared.System.Sets, shapes.Shared.System.CacheWays);
        var setBits = Shape.Below(sets).Width;
        var wanted = Delay("wanted", LookUp);
        var (set, tag) = (Let("set", wanted.Slice(0, setBits)), Let("tag", wanted.From(setBits)));
        var shape = new RecordShape(("entry", shapes.Entry), ("tag", tag.Width));
        var memories = Enumerable.Range(0, wayCount).Select(way => Memory($"way{way}", shape, sets)).ToList();
        var ways = memories.ConvertAll(memory => memory.Read(LookUp.Slice(0, setBits), ReadDuringWrite.NewData));
        var recency = Memory("recency", LruOrder.Bits(wayCount), sets);
        var order = new LruOrder(recency.Read(LookUp.Slice(0, setBits), ReadDuringWrite.NewData), wayCount);

        var free = Let("free", Value.Concat(ways.Select(way => way["entry"]["state"] == 0)));
        var hits = Let("hits", ~free & Value.Concat(ways.Select(way => way["tag"] == tag)));
        var hit = Let("hit", hits.AnyBit());
        var oldest = Let("oldest", order.Oldest);
        var chosen = Let("chosen", Logic.FirstOf((hit, hits), (free.AnyBit(), Logic.LowestSet(free)), (true, oldest)));
        var way = Let("way", Logic.IndexOf(chosen));
        var found = Value.Select(way, ways);

        Evicts.Assign(WantsWay & !hit & !free.AnyBit());
        var lineTag = Let("line_tag", Value.Mux(Evicts, found["tag"], tag));
        Line.Assign(Value.Concat(set, lineTag));
        Entry.Assign(Value.Mux(hit | Evicts, found["entry"], 0));
        Slot.Assign(Value.Concat(set, way));
        Blank.Assign(false);

        // A message about an absent line leaves no trace.
        var writes = Let("writes", Update & (hit | WantsWay));
        var word = shape.Build(field => field == "entry" ? Next : lineTag);
        foreach (var (i, memory) in memories.Index())
            WriteOrClear(memory, writes & chosen[i], set, word);
        WriteOrClear(recency, Update & Used, set, order.AfterUsing(chosen));
    }
}
