using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// The native port of a cache. It keeps each request until a row has performed it, so a miss simply tries again. A request
/// is accepted only with room for its response, so a processor that takes no responses holds up nobody else.
/// </summary>
internal sealed class ProcessorPort : Circuit
{
    /// <summary>A hit is outstanding for two cycles, so with three, hits stream while ready comes from registers alone.</summary>
    public const int Outstanding = 3;

    public ProcessorPort(SystemShapes shapes)
        : base(
            "processor_port",
            "Holds two requests until they are performed, and up to three responses until they are taken.\nRequests and responses pass an empty queue in the same cycle."
        )
    {
        Open = Input("open", 1);
        Requests = InputStream("req", shapes.CacheRequest);
        Responses = OutputStream("rsp", shapes.Response);
        Deciding = Input("deciding", 1);
        Retire = Input("retire", 1);
        Answer = (Input("answer_valid", 1), Input("answer", shapes.Response));

        var count = Register("count", 2, reset: 0);
        var outstanding = Register("outstanding", Shape.Below(Outstanding + 1), reset: 0);
        var (oldest, second) = (Register("oldest", shapes.Demand), Register("second", shapes.Demand));
        var arriving = Let("arriving", Decode(this, shapes, Requests.Payload));
        var accepts = Let("accepts", Requests.Moves);
        Requests.Ready.Assign(Open & (count != 2) & (outstanding != Outstanding));
        When(accepts != Retire, () => count.Assign(Value.Mux(accepts, count + 1, count - 1)));
        When(accepts != Responses.Moves, () => outstanding.Assign(Value.Mux(accepts, outstanding + 1, outstanding - 1)));

        var next = Value.Mux(count == 2, second, arriving);
        When(Retire | (count == 0), () => oldest.Assign(next));
        When(count != 2, () => second.Assign(arriving));
        Aborts = Input("aborts", shapes.System.Protocol.Checkpoints ? 1 : 0);
        var isAborted = Aborts.AnyBit() & oldest["uses_memory"];
        var refused = shapes.Demand.Of(0).With("access", shapes.WordAccess.Of(0).With("error", true));
        Oldest = Expose("oldest", Aborts.Width == 0 ? oldest : Value.Mux(isAborted, refused, oldest));
        Aborted = Expose("aborted", (isAborted & Retire).Resize(Aborts.Width));
        IsEmpty = Expose("empty", (count == 0).Resize(shapes.System.Protocol.HasRecoveryPoints ? 1 : 0));

        // While the oldest request is being decided, the one behind it is looked up on the guess that the oldest hits.
        var offersOldest = Let("offers_oldest", !Deciding & (count != 0));
        Candidate = (
            Expose("candidate_valid", offersOldest | (count == 2) | accepts),
            Expose("candidate_line", Value.Mux(offersOldest, oldest["line"], next["line"]))
        );

        var queue = new Fifo(shapes.Response, Outstanding, "response_queue");
        var held = Instantiate("held", queue);
        var waiting = held[queue.Out];
        held[queue.In].Offer(Answer.Valid & (waiting.Valid | !Responses.Ready), Answer.Response);
        waiting.Ready.Assign(Responses.Ready);
        Responses.Offer(waiting.Valid | Answer.Valid, Value.Mux(waiting.Valid, waiting.Payload, Answer.Response));
    }

    /// <summary>The sweep after reset is over.</summary>
    public Value Open { get; }

    public ReadyValid Requests { get; }

    public ReadyValid Responses { get; }

    /// <summary>The oldest request is in the controller's decide stage.</summary>
    public Value Deciding { get; }

    /// <summary>The oldest request has been handed to the data path.</summary>
    public Value Retire { get; }

    public (Value Valid, Value Response) Answer { get; }

    public Value Oldest { get; }

    /// <summary>Requests for memory become errors; and one retires as such. They have bits only in a fault-tolerant COMA.</summary>
    public Value Aborts { get; }
    public Value Aborted { get; }

    /// <summary>All requests have been performed. It has a bit only in a system with recovery points.</summary>
    public Value IsEmpty { get; }

    /// <summary>The request to look up in this cycle.</summary>
    public (Value Valid, Value Line) Candidate { get; }

    public static Value Decode(Circuit circuit, SystemShapes shapes, Value request)
    {
        var system = shapes.System;
        var (op, address) = (request["op"], request["addr"]);
        Value Is(params AccessOp[] ops) => SystemShapes.IsOperation(op, access => ops.Contains(access.Op) && system.Supports(access.Op));
        var (isInMemory, isCached) = (Logic.IsBelow(address, system.MemoryBytes), Logic.IsBelow(address, system.CachedBytes));
        var isPrefetch = Is(AccessOp.Prefetch, AccessOp.PrefetchToWrite, AccessOp.PutMemory);
        var usesMemory = circuit.Let("uses_memory", shapes.UsesMemory(request, _ => true));

        // A load-reserved asks for the right to write, so that its store-conditional hits.
        var writes = circuit.Let("writes", usesMemory & !Is(AccessOp.Load));
        Value TriggerOf(EnumShape triggers) =>
            Logic.FirstOf(
                new (Value When, Trigger Trigger)[]
                {
                    (!isCached, Trigger.Uncached),
                    (Is(AccessOp.PutMemory), Trigger.PutMemory),
                    (Is(AccessOp.Prefetch), Trigger.Prefetch),
                    (Is(AccessOp.PrefetchToWrite), Trigger.PrefetchToWrite),
                    (Is(Access.Atomics), Trigger.Atomic),
                    (writes, Trigger.Store),
                    (true, Trigger.Load),
                }
                    .Where(option => system.Protocol.Cache.Triggers.Contains(option.Trigger))
                    .Select(option => (option.When, triggers[option.Trigger.Name]))
            );
        var word = address.From(Shape.Below(system.WordBytes).Width);
        var wordInFlit = Shape.Below(system.WordsPerFlit).Width;
        var access = shapes.WordAccess.Build(field =>
            field switch
            {
                "reads" => usesMemory & !Is(AccessOp.Store, AccessOp.StoreConditional),
                "function" => Value.Concat(
                    Enumerable
                        .Range(0, system.FunctionBits)
                        .Select(bit => Is([.. Access.Atomics.Where((_, function) => ((function >> bit) & 1) == 1)]))
                ),
                "reserves" => (usesMemory & Is(AccessOp.LoadReserved)).Resize(system.HasReservations ? 1 : 0),
                "is_conditional" => (usesMemory & Is(AccessOp.StoreConditional)).Resize(system.HasReservations ? 1 : 0),
                "error" => !usesMemory & !Is(AccessOp.Fence) & !(isPrefetch & isInMemory),
                "uses_line" => usesMemory.Resize(system.HasExternalMemory ? 1 : 0),
                "beat" => word.Slice(wordInFlit, shapes.Beat.Width),
                "word" => word.Slice(0, wordInFlit),
                "wstrb" => Value.Mux(writes & !Is(AccessOp.LoadReserved), request["wstrb"], 0),
                _ => request[field],
            }
        );
        return shapes.Demand.Build(field =>
            field switch
            {
                "uses_memory" => usesMemory | (isPrefetch & isCached),
                "trigger" => shapes.Demand.Fields.Single(part => part.Name == field).Shape is EnumShape triggers ? TriggerOf(triggers) : 0,
                "writes" => writes,
                "line" => word.Slice(wordInFlit + shapes.Beat.Width, shapes.Line.Width),
                _ => access,
            }
        );
    }
}
