namespace HwGen.Spec;

/// <summary>What a protocol needs of the order in which messages arrive.</summary>
public enum Ordering
{
    /// <summary>Any message may overtake any other.</summary>
    None,

    /// <summary>Messages of one class from one controller to another arrive in the order sent.</summary>
    PointToPoint,
}

/// <summary>A coherence protocol as data. The hardware and the golden model are both derived from it.</summary>
/// <param name="name">The name in configurations and reports.</param>
/// <param name="description">One line on what it is and where it comes from.</param>
/// <param name="ordering">What it needs from the network.</param>
public sealed class Protocol(string name, string description, Ordering ordering)
{
    /// <summary>The name in configurations and reports.</summary>
    public string Name => name;

    /// <summary>The table of each processor's cache.</summary>
    public Controller Cache { get; } = new(0, "cache", isCache: true);

    /// <summary>The table of each node's directory and memory.</summary>
    public Controller Home { get; } = new(1, "home", isCache: false);

    /// <summary>Fields that messages can carry.</summary>
    public Fields MessageFields { get; } = new(FieldScope.Message);

    internal string Description => description;

    internal Ordering Ordering => ordering;

    internal List<MessageClass> Classes { get; } = [];

    internal IReadOnlyList<Controller> Controllers => [Cache, Home];

    /// <summary>Declares a class of messages, all of which go to one kind of controller. Declare requests first and final replies last.</summary>
    public MessageClass Class(string className, Controller receiver)
    {
        Classes.Add(new(Classes.Count, className, receiver));
        return Classes[^1];
    }
}
