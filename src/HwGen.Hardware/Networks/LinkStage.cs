using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// The buffer at the end of a link. It holds one message at a time, so its header is a register with no multiplexer, and only
/// the data needs a second entry to move in every clock. That leaves a link idle for a clock between messages.
/// </summary>
internal sealed class LinkStage : Circuit
{
    public LinkStage(SystemShapes shapes, MessageClass messageClass)
        : base($"{messageClass.Name}_link_stage", $"Holds the header of one {messageClass.Name} message, and up to two of its flits.")
    {
        var flit = shapes.Flit(messageClass);
        (In, Out) = (InputStream("in", flit), OutputStream("out", flit));
        var isLong = In.Payload["last"].Width > 0;
        RecordShape PartOf(bool streams) => new([.. flit.Fields.Where(field => (isLong && field.Name is "last" or "data") == streams)]);
        var (header, body) = (Register("header", PartOf(streams: false)), Instantiate("body", new Fifo(PartOf(streams: true), isLong ? 2 : 1, "link_queue")));
        var (entering, head) = (body[part => part.In], body[part => part.Out]);
        var isMidMessage = Register("mid_message", isLong ? 1 : 0, reset: 0);
        var isFree = Let("is_free", isLong ? !head.Valid & !isMidMessage : entering.Ready);

        In.Ready.Assign(isFree | (isMidMessage.AnyBit() & entering.Ready));
        entering.Offer(In.Moves, PartOf(streams: true).Build(field => In.Payload[field]));
        When(isFree, () => header.Assign(PartOf(streams: false).Build(field => In.Payload[field])));
        When(In.Moves, () => isMidMessage.Assign(~In.Payload["last"]));
        Out.Offer(head.Valid, flit.Build(field => isLong && field is "last" or "data" ? head.Payload[field] : header[field]));
        head.Ready.Assign(Out.Ready);
    }

    public ReadyValid In { get; }

    public ReadyValid Out { get; }
}
