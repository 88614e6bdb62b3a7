using HwGen.Hdl;

namespace HwGen.Hardware;

/// <summary>
/// A controller's data RAM, one flit wide, and the sequence that carries out a row's data actions: take the message's flits,
/// do the processor's access, read the line out. An access alone starts at once, so hits follow each other every cycle.
/// </summary>
internal sealed class DataPath : Circuit
{
    /// <summary>From the start of a job to its first flit.</summary>
    private const int OwnLatency = 2;

    private readonly SystemShapes _shared;

    public DataPath(PartShapes shapes)
        : base(
            $"{shapes.Table.Name}_data",
            "The data RAM. For each row it takes the message's flits, does the processor's access, then reads the line out."
        )
    {
        _shared = shapes.Shared;
        var system = _shared.System;
        Start = Input("start", 1);
        Job = Input(
            "job",
            new RecordShape(
                ("slot", Shape.Below(shapes.Slots)),
                ("inbox", shapes.Received.Count),
                ("fill", 1),
                ("perform", shapes.HasAccesses ? 1 : 0),
                ("outboxes", shapes.Sent.Count),
                ("blank", 1),
                ("clear", shapes is { Applies: true, Cache: null } ? 1 : 0),
                ("is_given", shapes.Responds ? 1 : 0),
                ("is_carried", shapes.Applies ? 1 : 0),
                ("word_outboxes", shapes.Applies ? shapes.Sent.Count : 0)
            )
        );
        Incoming = (Input("incoming_valid", 1), Input("incoming", system.DataBits));

        // A bit per inbox and outbox; whichever is still set is the work that remains.
        var inbox = Register("inbox", shapes.Received.Count, reset: 0);
        var outboxes = Register("outboxes", shapes.Sent.Count, reset: 0);
        var performing = Register("performing", Job["perform"].Width, reset: 0);
        var (slot, fill, blank) = (Register("slot", Job["slot"].Shape), Register("fill", 1), Register("blank", 1));
        var beat = Register("beat", _shared.Beat, reset: 0);
        // A line that was never written is filled with zeros before a word of it is changed.
        var clearing = Register("clearing", Job["clear"].Width, reset: 0);
        var receiving = Let("receiving", inbox.AnyBit() | clearing.AnyBit());
        var takes = Let("takes", receiving & (Incoming.Valid | clearing.AnyBit()));
        var performsLate = Let("performs_late", !receiving & performing.AnyBit());
        var performsNow = Let("performs_now", Start & Job["perform"].AnyBit() & !Job["inbox"].AnyBit() & !Job["clear"].AnyBit());
        var isRead = Let("sends", !receiving & !performing.AnyBit() & outboxes.AnyBit());
        var sends = shapes.Cache is null ? AfterLatency(isRead, system.Engine.MemoryClocks - OwnLatency) : isRead;
        Busy = Expose("busy", receiving | performing.AnyBit() | outboxes.AnyBit());
        Draining = Expose("draining", inbox);

        When(takes | sends, () => beat.Assign(Logic.NextBelow(beat, system.FlitsPerLine)));
        When(takes & beat.AllBits(), () => (inbox, clearing).Assign(0, 0));
        When(performsLate, () => performing.Assign(0));
        When(sends & beat.AllBits(), () => outboxes.Assign(0));
        When(Start, () =>
        {
            (inbox, clearing).Assign(Job["inbox"], Job["clear"]);
            performing.Assign(Value.Mux(performsNow, 0, Job["perform"]));
            outboxes.Assign(Job["outboxes"]);
        });
        When(!Busy, () =>
        {
            slot.Assign(Job["slot"]);
            fill.Assign(Job["fill"] | Job["clear"].AnyBit());
            blank.Assign(Job["blank"]);
        });

        var lineAddress = Value.Concat(beat, slot);
        var depth = shapes.Slots * system.FlitsPerLine;
        Value read;
        if (shapes.HasAccesses)
        {
            Access = Input("access", _shared.WordAccess);
            var access = Register("access", _shared.WordAccess);
            When(!Busy, () => access.Assign(Access));
            Value Kept(string field)
            {
                var kept = Register(field, Job[field].Shape);
                When(!Busy, () => kept.Assign(Job[field]));
                return kept;
            }

            var (isGiven, isCarried, wordOutboxes) = (Kept("is_given").AnyBit(), Kept("is_carried").AnyBit(), Kept("word_outboxes"));
            var accessAddress = Value.Concat(access["beat"], slot);
            var answering = Delay("answering", performsNow | performsLate, reset: 0);

            var ram = Memory("lines", system.DataBits, depth, laneWidth: 8);
            read = ram.Read(
                Logic.FirstOf((!Busy, Value.Concat(Access["beat"], Job["slot"])), (sends, lineAddress), (true, accessAddress)),
                ReadDuringWrite.NewData
            );
            var (answer, lanes, written) = Perform(access, read, isGiven);
            ram.Write(
                Value.Mux(answering, lanes, (takes & fill).Repeat(lanes.Width)),
                Value.Mux(answering, accessAddress, lineAddress),
                Value.Mux(answering, written, Wires.Drive(!clearing.AnyBit(), Incoming.Beat))
            );
            Answer = (Expose("answer_valid", answering & !isCarried), Expose("answer", answer));
            WordValid = Expose("word_valid", Wires.Drive(answering, wordOutboxes));
            if (!shapes.Table.HasWays)
                read = Value.Mux(Delay("read_blank", blank), 0, read);
        }
        else
        {
            // A line is read out no sooner than the cycle after its last flit is written.
            var ram = Memory("lines", system.DataBits, depth);
            ram.Write(takes & fill, lineAddress, Incoming.Beat);
            read = Value.Mux(Delay("read_blank", blank), 0, ram.Read(lineAddress, ReadDuringWrite.OldData));
        }

        Outgoing = (Expose("outgoing_valid", Delay("sending", Value.Mux(sends, outboxes, 0), reset: 0)), Expose("outgoing", read));
    }

    /// <summary>Only while not <see cref="Busy"/>.</summary>
    public Value Start { get; }

    public Value Job { get; }

    public Value Busy { get; }

    /// <summary>The inbox, as a bit among the received classes, whose flits are being taken.</summary>
    public Value Draining { get; }

    public (Value Valid, Value Beat) Incoming { get; }

    /// <summary>A flit that was read, with a valid bit for each outbox.</summary>
    public (Value Valid, Value Beat) Outgoing { get; }

    /// <summary>The processor's oldest request, or the access that a message has brought.</summary>
    public Value? Access { get; }

    public (Value Valid, Value Response)? Answer { get; }

    /// <summary>A bit for each outbox that awaits the word in the answer.</summary>
    public Value? WordValid { get; }

    /// <summary>Imitates a slower memory.</summary>
    private Value AfterLatency(Value isRead, int clocks)
    {
        if (clocks == 0)
            return isRead;
        var waited = Register("waited", Shape.Below(clocks + 1), reset: 0);
        When(!isRead, () => waited.Assign(0)).ElseWhen(waited != clocks, () => waited.Assign(waited + 1));
        return Let("sends_now", isRead & (waited == clocks));
    }

    private (Value Answer, Value Lanes, Value Written) Perform(Value access, Value flit, Value isGiven)
    {
        var system = _shared.System;
        var old = Let("old_word", Value.Select(access["word"], flit.Split(system.WordBits)));
        var updated = Let("new_word", Value.Mux(access["adds"], old, 0) + access["wdata"]);
        var lanes = Value.Concat(
            Enumerable.Range(0, system.WordsPerFlit).Select(word => Value.Mux(access["word"] == word, access["wstrb"], 0))
        );
        var answer = _shared.Response.Build(field =>
            field == "error" ? access["error"] : Value.Mux(access["reads"], Value.Mux(isGiven, access["wdata"], old), 0)
        );
        return (answer, lanes, updated.Repeat(system.WordsPerFlit));
    }
}
