namespace HwGen.Hdl;

/// <summary>Writes a memory in the one form that every FPGA tool infers as RAM.</summary>
internal sealed class MemoryLowering(Memory memory, Netlist netlist, ExpressionPrinter expressions)
{
    private readonly string _name = netlist.Scope.Claim(memory.Name);

    public void AddTo(SectionView section, Region region)
    {
        // Every read depends on the write port, so that is in a region which all of them can see.
        List<string> lines = [];
        if (memory.Reads.Exists(read => netlist.Liveness.IsLive(read.Data)) && netlist.Liveness.RegionOf(memory.WriteEnable) == region)
        {
            section.Declarations.Add(
                new(
                    $"{memory.Annotations}{(memory.NeedsOldData ? "" : "(* no_rw_check *) ")}reg ",
                    ExpressionPrinter.Dimension(memory.Width),
                    _name,
                    $" [0:{memory.Depth - 1}]"
                )
            );
            AddContents(section);
            lines.AddRange(Enumerable.Range(0, memory.WriteEnable.Width).Select(WriteLane));
        }

        foreach (var (_, address, enable, data) in memory.Reads.Where(read => netlist.Liveness.RegionOf(read.Data) == region))
            lines.Add($"{(enable is Constant ? "" : $"if ({expressions.Print(enable)}) ")}{expressions.Print(data)} <= {Word(address)};");
        if (lines.Count > 0)
            section.Blocks.Add(new(ModuleLowering.AtClockEdge, lines));
    }

    private string Word(Value address) => $"{_name}[{(address.Width == 0 ? "0" : expressions.Print(address))}]";

    private string WriteLane(int lane)
    {
        var (enable, bits) =
            memory.WriteEnable.Width == 1 ? ("", "") : ($"[{lane}]", ExpressionPrinter.Range(lane * memory.LaneWidth, memory.LaneWidth));
        return $"if ({expressions.Print(memory.WriteEnable)}{enable}) {Word(memory.WriteAddress)}{bits} <= {expressions.Print(memory.WriteData)}{bits};";
    }

    private void AddContents(SectionView section)
    {
        if (memory.Contents is not { } contents)
            return;

        // The zeros after the last other word take one loop, not a line each.
        var count = contents.FindLastIndex(word => !word.IsZero) + 1;
        List<string> lines =
        [
            .. contents.Take(count).Select((word, address) => $"{_name}[{address}] = {ExpressionPrinter.Literal(word, memory.Width)};"),
        ];
        if (count < memory.Depth)
        {
            var index = netlist.Scope.Claim($"{memory.Name}_index");
            section.Declarations.Add(new("integer", "", index));
            lines.Add(
                $"for ({index} = {count}; {index} < {memory.Depth}; {index} = {index} + 1) {_name}[{index}] = {ExpressionPrinter.Literal(0, memory.Width)};"
            );
        }

        section.Blocks.Add(new("initial", lines));
    }
}
