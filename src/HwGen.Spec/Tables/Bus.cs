namespace HwGen.Spec;

/// <summary>
/// A broadcast bus. Every cache, the master's own too, and the line's home handle each command, and each row that does so
/// answers it. The bus ORs the lines that they raise, takes the data of one that supplies, and tells the master the result.
/// Until then no other command for that line begins.
/// </summary>
public sealed class Bus
{
    private readonly Protocol _protocol;
    private readonly List<Field> _answered;
    private readonly List<Field> _reported;

    internal Bus(Protocol protocol)
    {
        _protocol = protocol;
        (Own, Retry, Flush) = (
            protocol.MessageFields.Flag("own"),
            protocol.MessageFields.Flag("retry"),
            protocol.MessageFields.Flag("flush")
        );
        (_answered, _reported) = ([Retry.Field!, Flush.Field!], [Own.Field!]);
        (Commands, Snoops, Answers) = (
            protocol.AddClass("command", Route.Command),
            protocol.AddClass("snoop", Route.Snoop),
            protocol.AddClass("answer", Route.Answer)
        );
        Done = Snoops.Add("BusDone", "The command is over, and nobody else supplied the line", hasData: false, _reported);
        Data = Snoops.Add("BusData", "The command is over; here is the line", hasData: true, _reported);
        Pass = Answers.Add("BusPass", "The command has been handled", hasData: false, _answered);
        Supply = Answers.Add("BusSupply", "The command has been handled; here is the line", hasData: true, _answered);
    }

    /// <summary>In a command or a result: this controller is the master.</summary>
    public Flag Own { get; }

    /// <summary>The result for a master that gets no data.</summary>
    public Message Done { get; }

    /// <summary>The result for a master that another controller supplies, and for the home after a <see cref="Row.Flush"/>.</summary>
    public Message Data { get; }

    internal Flag Retry { get; }
    internal Flag Flush { get; }
    internal Message Pass { get; }
    internal Message Supply { get; }
    internal MessageClass Commands { get; }
    internal MessageClass Snoops { get; }
    internal MessageClass Answers { get; }

    /// <summary>The fields that the bus ORs from the answers into the result.</summary>
    internal IEnumerable<Field> Lines => _reported.Skip(1);

    /// <summary>Declares a wired-OR line, which rows <see cref="Row.Raise"/> and the results carry.</summary>
    public Flag Line(string name) => Share(_protocol.MessageFields.Flag(name));

    /// <summary>Declares a command, which a row puts on the bus with <see cref="Row.Request(Message)"/>.</summary>
    public Message Command(string name, string description) => Command(name, description, takesWay: false);

    internal Message Command(string name, string description, bool takesWay, params IReadOnlyList<Field> fields)
    {
        var command = Snoops.Add(name, description, hasData: false, [Own.Field!, .. fields]);
        (command.Request, command.TakesWay) = (Commands.Add(name, description, hasData: false, fields), takesWay);
        return command;
    }

    /// <summary>Makes a message field a line.</summary>
    internal T Share<T>(T field)
        where T : Term
    {
        _answered.Add(field.Field!);
        _reported.Add(field.Field!);
        return field;
    }
}
