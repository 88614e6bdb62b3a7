using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// The queues of one class from one kind of controller to another. On a network there is one for each pair of a sender
/// <c>s</c> and a receiver <c>n</c>. To or from a bus, where the other end is null, each controller has one for a single message.
/// To or from a search bus each has a whole queue.
/// </summary>
internal sealed record MessageChannel(MessageClass Class, Controller? Sender, Controller? Receiver)
{
    public string Name =>
        Sender is null ? $"{Receiver!.Name}_gets_{(IsOfBus ? "result" : Class.Name)}" : $"{Sender.Name}_sent_{Class.Name}";
    public bool IsOfBus => Class.Route != Route.Network;

    /// <summary>The line has one home, so only caches are numbered.</summary>
    public List<string> Indices =>
        IsOfBus
            ? IndicesOf((Sender ?? Receiver)!)
            : [.. Sender is { IsNumbered: true } ? ["s"] : Array.Empty<string>(), .. Receiver is null ? [] : IndicesOf(Receiver)];

    public static List<MessageChannel> AllOf(Protocol protocol) =>
        [
            .. protocol.Controllers.SelectMany(sender =>
                sender.Sent.Where(sent => sent.Route != Route.Answer).Select(sent => Of(sent, sender))
            ),
            .. protocol
                .Snoopers.Where(receiver => protocol.Bus is not null && !(receiver.IsCache && protocol.Rac is not null))
                .Select(receiver => new MessageChannel(protocol.Bus!.Snoops, null, receiver)),
            .. protocol.Classes.Where(declared => declared.IsBroadcast).Select(search => new MessageChannel(search, null, search.Receiver)),
        ];

    public static MessageChannel Of(MessageClass sent, Controller sender) =>
        new(sent, sender, sent is { Route: Route.Network, IsBroadcast: false } ? sent.Receiver : null);

    public string Queue(string sender = "s", string receiver = "n") =>
        Name + string.Concat(Indices.Select(index => $"[{(IsOfBus ? index : index == "s" ? sender : receiver)}]"));

    /// <summary>A cache of a cluster is processor <c>p</c> of node <c>n</c>.</summary>
    public List<string> IndicesOf(Controller table) =>
        !table.IsNumbered ? []
        : table.IsCache && Class.Protocol.Rac is not null ? ["n", "p"]
        : ["n"];
}
