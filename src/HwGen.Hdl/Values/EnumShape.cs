namespace HwGen.Hdl;

/// <summary>A choice among named members, numbered from 0. The names appear in the Verilog as local parameters.</summary>
public sealed class EnumShape : Shape
{
    private readonly Dictionary<string, int> _numbers = [];

    /// <summary>Declares an enumeration. Its name prefixes the members' names in the Verilog.</summary>
    public EnumShape(string name, params IReadOnlyList<string> members)
        : base(Below(members.Count).Width, isSigned: false)
    {
        Name = name;
        Members = [.. members];
        foreach (var member in members)
        {
            if (!_numbers.TryAdd(member, _numbers.Count))
                throw ElaborationException.AtCaller($"enum '{name}' lists '{member}' twice. Rename one of them.");
        }
    }

    /// <summary>The enumeration's name.</summary>
    public string Name { get; }

    /// <summary>The members' names, in the order of their numbers.</summary>
    public IReadOnlyList<string> Members { get; }

    /// <summary>The constant for one member.</summary>
    public Value this[string member] => _numbers.TryGetValue(member, out var number)
        ? Of(number)
        : new Mistake(this, $"enum '{Name}' has no member '{member}'. Use one of: {string.Join(", ", Members)}.");

    /// <inheritdoc/>
    public override bool Equals(Shape? other) =>
        ReferenceEquals(this, other) || (other is EnumShape shape && Name == shape.Name && Members.SequenceEqual(shape.Members));

    /// <inheritdoc/>
    public override string ToString() => $"enum {Name}";
}
