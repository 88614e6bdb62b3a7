using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>The queues of one class from one kind of controller: one for each pair of a sender <c>s</c> and a receiver <c>n</c>.</summary>
internal sealed record MessageChannel(MessageClass Class, Controller Sender)
{
    public string Name => $"{Sender.Name}_sent_{Class.Name}";

    /// <summary>The line has one home, so only caches are numbered.</summary>
    public List<string> Indices =>
        [.. Sender.IsCache ? ["s"] : Array.Empty<string>(), .. Class.Receiver.IsCache ? ["n"] : Array.Empty<string>()];

    public static List<MessageChannel> AllOf(Protocol protocol) =>
        [.. protocol.Controllers.SelectMany(sender => sender.Sent.Select(sent => new MessageChannel(sent, sender)))];

    public string Queue(string sender = "s", string receiver = "n") =>
        Name + (Sender.IsCache ? $"[{sender}]" : "") + (Class.Receiver.IsCache ? $"[{receiver}]" : "");
}
