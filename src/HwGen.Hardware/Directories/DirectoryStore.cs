using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>An entry for every line of a home's memory.</summary>
internal sealed class DirectoryStore : LineStore
{
    public DirectoryStore(ControllerShapes shapes)
        : base(
            shapes,
            shapes.Slots,
            "directory",
            "The directory: one RAM word per line of this home, read in one cycle and updated in the next."
        )
    {
        var map = new AddressMap(shapes.Shared);
        var mapped = Instantiate("map", map);
        mapped[map.Line].Assign(LookUp);
        var index = Delay("index", mapped[map.Index]);

        // One bit per line makes memory start as zeros without a sweep of the far larger data RAM.
        var shape = new RecordShape(("entry", shapes.Entry), ("written", 1));
        var entries = Memory("entries", shape, shapes.Slots);
        var word = entries.Read(mapped[map.Index], ReadDuringWrite.NewData);
        var written = word["written"] | Filled;
        WriteOrClear(entries, Update, index, shape.Build(field => field == "entry" ? Next : written));

        Line.Assign(Delay("line", LookUp));
        Entry.Assign(word["entry"]);
        Slot.Assign(index);
        Evicts.Assign(false);
        Blank.Assign(!written);
    }
}
