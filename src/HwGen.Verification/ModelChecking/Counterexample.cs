using System.Globalization;
using HwGen.Model;
using HwGen.Spec;
using HwGen.Toolchain;

namespace HwGen.Verification;

/// <summary>Replays Rumur's trace on the golden model, which tells it in the table's own words and confirms that the table allows it.</summary>
internal sealed class Counterexample
{
    private readonly GoldenModel _model;
    private readonly Dictionary<string, MessageChannel> _channels;
    private readonly List<Packet> _inFlight = [];
    private readonly int _line;
    private ulong _latest;

    public Counterexample(Protocol protocol, int nodes, IReadOnlyList<RumurStep> trace)
    {
        _model = new(new("counterexample", protocol) { Nodes = nodes, Transactions = 64 });
        _channels = MessageChannel.AllOf(protocol).ToDictionary(channel => channel.Name);

        // Line k has its home at node k.
        _line = trace[0].Parameters.ContainsKey("h") ? Number(trace[0], "h") : 0;
        try
        {
            foreach (var step in trace.Skip(1))
                Take(step);
            RequireCoherence();
        }
        catch (DesignFaultException fault)
        {
            ModelFault = $"{fault.Message} Expected {fault.Expected}; got {fault.Actual}.";
        }

        FinalState =
        [
            .. _model.Controllers.Where(controller => controller.Table.IsCache || controller.Node == _line).Select(Describe),
            .. _inFlight.Select(packet => $"on its way: {Describe(packet)} to {NameOf(_model.ReceiverOf(packet))}"),
        ];
    }

    /// <summary>A line for each row that fires.</summary>
    public List<string> Steps { get; } = [];

    /// <summary>Each controller and each message after the last step.</summary>
    public List<string> FinalState { get; }

    /// <summary>What the golden model finds wrong. Null for a state that is only wrong in what can follow it.</summary>
    public string? ModelFault { get; }

    /// <summary>Rumur prints a node as its type and number, or as the number alone.</summary>
    private static int Number(RumurStep step, string parameter) =>
        int.Parse(step.Parameters[parameter].Split('_')[^1], CultureInfo.InvariantCulture);

    private static string NameOf(ControllerModel controller) => controller.Table.IsCache ? $"cache {controller.Node}" : "home";

    private static string Describe(Packet packet) =>
        $"{packet.Kind}{(packet.Kind.Fields.Count > 0 ? $"({FieldText.Of(packet.Kind.Fields, packet.Fields)})" : "")} from {NameOf(packet.Source)}";

    private string Describe(ControllerModel controller)
    {
        var copy = controller.CopyOf(_line);
        string[] details =
        [
            FieldText.Of(controller.Table.LineFields.All, copy.Fields),
            copy.State.IsTransient ? FieldText.Of(controller.Table.TransactionFields.All, copy.Transaction) : "",
            controller.Table.IsCache && _model.DecideRequest(controller.Node) is { } request ? $"a {request.Trigger} waits" : "",
        ];
        return string.Join(", ", details.Where(detail => detail.Length > 0).Prepend($"{NameOf(controller)}: {copy.State}"));
    }

    private void Take(RumurStep step)
    {
        if (step.Rule is "drain" or "resume" or "need_way")
        {
            Steps.Add(
                step.Rule switch
                {
                    "drain" => "no new requests from here on",
                    "resume" => "new requests are made again",
                    _ => $"cache {Number(step, "n")} needs the line's way, and no other request is made",
                }
            );
            return;
        }

        var protocol = _model.System.Protocol;
        var channel = _channels.GetValueOrDefault(step.Rule);
        var controller =
            channel?.Class.Receiver == protocol.Home
                ? _model.ControllerAt(_line, protocol.Home)
                : _model.ControllerAt(Number(step, "n"), protocol.Cache);
        controller.IsFullOfOtherLines = Number(step, "full") == 1;
        var decision = channel is null
            ? DecideRequest(controller, step.Parameters["want"])
            : controller.Decide(Receive(channel, controller, step));
        var (state, what) = (decision.Copy.State, decision.Packet is { } packet ? Describe(packet) : decision.Trigger.Name);
        if (decision.Row.Kind == RowKind.Stall)
            throw Disagreement(step);

        Steps.Add(
            $"{NameOf(controller)} in {state} gets {what}{(controller.IsFullOfOtherLines ? " while other lines fill its transaction table" : "")}: {decision.Row.Name}"
        );
        var sent = _model.Fire(decision, Steps.Count);
        _inFlight.AddRange(sent);
        Steps[^1] +=
            $" -> {decision.Copy.State}{string.Concat(sent.Select(message => $", sends {message.Kind} to {NameOf(_model.ReceiverOf(message))}"))}";
        if (decision.Row.Performs && _model.Responses[controller.Node].Dequeue().Data is var seen)
            _latest = seen == _latest ? decision.Copy.Data[0] : throw Stale($"{NameOf(controller)} accessed", seen);
    }

    private Decision DecideRequest(ControllerModel cache, string want)
    {
        if (want is "want_nothing" or "want_way")
            return cache.DecideEviction(_line);

        // A store is a swap of a new value, so that it shows what it overwrites.
        if (_model.DecideRequest(cache.Node) is null)
        {
            _model.Accept(
                cache.Node,
                new(
                    want == "want_load" ? AccessOp.Load : AccessOp.Swap,
                    (uint)(_line * _model.System.LineBytes),
                    (ulong)Steps.Count + 1,
                    _model.System.AllStrobes
                )
            );
        }

        return _model.DecideRequest(cache.Node)!.Value;
    }

    private Packet Receive(MessageChannel channel, ControllerModel receiver, RumurStep step)
    {
        var sender = _model.ControllerAt(channel.Sender.IsCache ? Number(step, "s") : _line, channel.Sender);
        var packet = _inFlight
            .Where(sent => sent.Kind.Class == channel.Class && sent.Source == sender && _model.ReceiverOf(sent) == receiver)
            .ElementAtOrDefault(Number(step, "slot"));
        return packet is not null && _inFlight.Remove(packet) ? packet : throw Disagreement(step);
    }

    private void RequireCoherence()
    {
        var readable = _model
            .Controllers.Where(controller => controller.Table.IsCache)
            .Select(cache => (Cache: cache, Copy: cache.CopyOf(_line)))
            .Where(held => held.Copy.State.Rights != Rights.None)
            .ToList();
        if (readable.Count > 1 && readable.Exists(held => held.Copy.State.Rights == Rights.Write))
        {
            throw new DesignFaultException(
                "A writer is not alone.",
                "one copy",
                string.Join(" and ", readable.Select(held => $"{NameOf(held.Cache)} in {held.Copy.State}"))
            );
        }

        if (readable.Find(held => held.Copy.Data[0] != _latest) is ({ } cache, var copy))
            throw Stale($"{NameOf(cache)} can read", copy.Data[0]);
    }

    private DesignFaultException Stale(string who, ulong seen)
    {
        static string Origin(ulong value) => value == 0 ? "the initial value" : $"the value of the store requested in step {value}";
        return new($"{char.ToUpperInvariant(who[0])}{who[1..]} a stale copy.", Origin(_latest), Origin(seen));
    }

    private ToolException Disagreement(RumurStep step) =>
        new(
            $"Rumur found a fault, but the golden model cannot follow step {Steps.Count + 1} of its trace (rule {step.Rule}). Write the model with --murphi and run Rumur on it to see the trace."
        );
}
