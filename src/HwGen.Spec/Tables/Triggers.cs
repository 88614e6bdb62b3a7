namespace HwGen.Spec;

/// <summary>An event that a row can handle: one of the processor's three, or the arrival of a <see cref="Message"/>.</summary>
public class Trigger
{
    private protected Trigger(int index, string name, string description) => (Index, Name, Description) = (index, name, description);

    /// <summary>The processor wants to read the line.</summary>
    public static Trigger Load { get; } = new(0, "Load", "The processor wants to read the line");

    /// <summary>The processor wants to write the line, with a store or an atomic operation.</summary>
    public static Trigger Store { get; } = new(1, "Store", "The processor wants to write the line");

    /// <summary>The processor wants another line, and this one must give up its way.</summary>
    public static Trigger Evict { get; } = new(2, "Evict", "Another line needs this way");

    /// <summary>The name in tables, reports and Verilog.</summary>
    public string Name { get; }

    internal static IReadOnlyList<Trigger> OfProcessor { get; } = [Load, Store, Evict];

    /// <summary>The position among the triggers of the controller that handles it.</summary>
    internal int Index { get; }

    internal string Description { get; }

    /// <inheritdoc/>
    public override string ToString() => Name;
}

/// <summary>A kind of message. Every message names a line and its sender.</summary>
public sealed class Message : Trigger
{
    internal Message(MessageClass messageClass, string name, string description, bool hasData, IReadOnlyList<Field> fields)
        : base(messageClass.Receiver.Triggers.Count, name, description)
    {
        (Class, HasData, Fields, Code) = (messageClass, hasData, fields, messageClass.Messages.Count);
    }

    internal MessageClass Class { get; }

    /// <summary>The position in its class, which is its number on the wires.</summary>
    internal int Code { get; }

    internal bool HasData { get; }

    internal IReadOnlyList<Field> Fields { get; }
}

/// <summary>Messages that share buffers. Handling a message may only send messages of classes declared later.</summary>
public sealed class MessageClass
{
    internal MessageClass(int index, string name, Controller receiver) => (Index, Name, Receiver) = (index, name, receiver);

    internal int Index { get; }

    internal string Name { get; }

    internal Controller Receiver { get; }

    internal List<Message> Messages { get; } = [];

    internal bool HasData => Messages.Exists(message => message.HasData);

    internal IEnumerable<Field> Fields => Messages.SelectMany(message => message.Fields).Distinct().OrderBy(carried => carried.Index);

    /// <summary>Declares a message without data that carries some of <see cref="Protocol.MessageFields"/>.</summary>
    public Message Control(string name, string description, params IReadOnlyList<Term> fields) =>
        Add(name, description, hasData: false, fields);

    /// <summary>Declares a message that also carries the sender's copy of the line.</summary>
    public Message WithData(string name, string description, params IReadOnlyList<Term> fields) =>
        Add(name, description, hasData: true, fields);

    private Message Add(string name, string description, bool hasData, IReadOnlyList<Term> fields)
    {
        if (fields.Any(field => field.Field?.Scope != FieldScope.Message))
            throw new ArgumentException($"Message {name} can only carry fields declared in Protocol.MessageFields.", nameof(fields));
        var message = new Message(this, name, description, hasData, [.. fields.Select(field => field.Field!)]);
        Messages.Add(message);
        Receiver.Triggers.Add(message);
        return message;
    }
}
