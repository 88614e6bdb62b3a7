namespace HwGen.Spec;

/// <summary>Where the messages of a class go.</summary>
internal enum Route
{
    Network,

    /// <summary>From a master to its bus.</summary>
    Command,

    /// <summary>From a bus to the controllers on it, in order: the commands, and their results.</summary>
    Snoop,

    /// <summary>From each of those controllers back to the bus.</summary>
    Answer,

    /// <summary>From a controller's timers to itself, about a line in a transient state. One that finds no room to act is dropped.</summary>
    Timer,

    /// <summary>From a cache's scanner, about each line in a state that has a row for it, until no such line is left.</summary>
    Scan,
}

/// <summary>Messages that share buffers. Handling a message may only send messages of classes declared later.</summary>
public sealed class MessageClass
{
    private readonly Controller? _receiver;

    internal MessageClass(Protocol protocol, string name, Route route, Controller? receiver) =>
        (Protocol, Index, Name, Route, _receiver) = (protocol, protocol.Classes.Count, name, route, receiver);

    internal Protocol Protocol { get; }
    internal int Index { get; }
    internal string Name { get; }
    internal Route Route { get; }

    /// <summary>Only a class of the network, of timers or of scans has one receiver.</summary>
    internal Controller Receiver => _receiver!;

    /// <summary>Its messages reach every hub of their line, the sender too, and all in one order. A row addresses them to itself.</summary>
    internal bool IsBroadcast { get; set; }
    internal List<Message> Messages { get; } = [];
    internal bool HasData => Messages.Exists(message => message.HasData);
    internal IEnumerable<Field> Fields => Messages.SelectMany(message => message.Fields).Distinct().OrderBy(carried => carried.Index);

    /// <summary>Declares a message without data that carries some of <see cref="Protocol.MessageFields"/>.</summary>
    public Message Control(string name, string description, params IReadOnlyList<Term> fields) =>
        Add(name, description, hasData: false, FieldsOf(name, fields));

    /// <summary>Declares a message that also carries the sender's copy of the line.</summary>
    public Message WithData(string name, string description, params IReadOnlyList<Term> fields) =>
        Add(name, description, hasData: true, FieldsOf(name, fields));

    internal Message Add(string name, string description, bool hasData, IReadOnlyList<Field> fields)
    {
        var message = new Message(Protocol.TriggerCount, this, name, description, hasData, fields);
        Messages.Add(message);
        foreach (
            var receiver in Route == Route.Snoop ? Protocol.Snoopers
            : Route is Route.Network or Route.Timer or Route.Scan ? [Receiver]
            : []
        )
        {
            receiver.Triggers.Add(message);
        }

        return message;
    }

    private static List<Field> FieldsOf(string name, IReadOnlyList<Term> fields) =>
        fields.All(field => field.Field?.Scope == FieldScope.Message)
            ? [.. fields.Select(field => field.Field!)]
            : throw new ArgumentException($"Message {name} can only carry fields declared in Protocol.MessageFields.", nameof(fields));
}
