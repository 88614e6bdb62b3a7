using HwGen.Hdl;

namespace HwGen.Hardware;

// Page migration stands round the nodes: a translator at each port, counts at each home's requests, and one mover.
internal sealed partial class SystemCircuit
{
    private readonly List<Instance<PageTranslator>> _translators = [];

    public MigrationShapes MigrationShapes => field ??= new(Shapes);

    private (ReadyValid Requests, ReadyValid Responses) Translate(string name, ReadyValid requests, ReadyValid responses)
    {
        var translator = Instantiate($"{name}_pages", _translators.FirstOrDefault()?.Circuit ?? new PageTranslator(MigrationShapes));
        translator[part => part.InnerRequests].Feed(requests);
        responses.Feed(translator[part => part.InnerResponses]);
        _translators.Add(translator);
        return (translator[part => part.Requests], translator[part => part.Responses]);
    }

    private void ConnectMover(List<Instance<NodeCircuit>> nodes)
    {
        var (system, shapes) = (Shapes.System, MigrationShapes);
        var mover = Instantiate("mover", new PageMover(shapes));
        var (orders, made) = (mover[part => part.Orders], mover[part => part.Requests]);
        List<(Value IsLent, ReadyValid Responses)> lenders = [];
        foreach (var (processor, translator) in _translators.Index())
        {
            var (node, position) = int.DivRem(processor, system.ProcessorsPerNode);
            var isLent = position == 0 ? mover[part => part.IsCopying] & (mover[part => part.Node] == node) : false;
            (translator[part => part.Orders], translator[part => part.IsLent]).Assign(orders, isLent);
            translator[part => part.IsOpen].Assign(mover[part => part.IsOpen]);
            translator[part => part.Borrowed].Offer(made.Valid, made.Payload);
            var (requests, responses) = (translator[part => part.InnerRequests], translator[part => part.InnerResponses]);
            lenders.Add((isLent, responses));
            Watch(TapKind.Translated, processor, requests.Moves, requests.Payload);
            Watch(TapKind.Untranslated, processor, responses.Moves, responses.Payload);
        }

        made.Ready.Assign(Value.Any(_translators.Select(translator => translator[part => part.Borrowed].Ready)));
        mover[part => part.AreQuiet].Assign(Value.All(_translators.Select(translator => translator[part => part.IsQuiet])));
        mover[part => part.Response.Valid].Assign(Value.Any(lenders.Select(lender => lender.IsLent & lender.Responses.Valid)));
        mover[part => part.Response.Word]
            .Assign(Wires.Or(lenders.Select(lender => Wires.Drive(lender.IsLent, lender.Responses.Payload["rdata"]))));

        var counter = new PageCounts(shapes);
        List<(Value IsHot, Value Count)> counted = [];
        foreach (var (home, node) in nodes.Index())
        {
            var (counts, arriving) = (Instantiate($"n{home}_page_counts", counter), node[part => part.In[Shapes.Links.First()]]);
            var clears = orders["maps"] & (orders["frame"].Slice(0, Shapes.Node.Width) == home);
            var frame = Value.Mux(clears, orders["frame"], arriving.Payload["line"].From(int.Log2(system.LinesPerRun)));
            counts[counter.Valid].Assign(clears | (arriving.Moves & SystemShapes.IsLast(arriving.Payload)));
            counts[counter.Event]
                .Assign(Value.Concat(frame, Wires.Drive(!clears, arriving.Payload["source"]), clears, false).As(shapes.Count));
            var (valid, count) = (counts[counter.Counted.Valid], counts[counter.Counted.Event]);
            counted.Add((valid & count["is_hot"], count));
            Watch(TapKind.PageCount, home, valid, count);
        }

        (mover[part => part.Hot.Valid], mover[part => part.Hot.Count]).Assign(
            Value.Any(counted.Select(count => count.IsHot)),
            Logic.FirstOf(counted)
        );
        Watch(TapKind.PageMove, 0, mover[part => part.Starts], orders["move"]);
    }

    private void Watch(TapKind kind, int number, Value valid, Value bits)
    {
        var source = new TapSource(kind, Number: number);
        Taps.Add(Tap.Create(this, source, $"{source.Name}{number}", valid, bits));
    }
}
