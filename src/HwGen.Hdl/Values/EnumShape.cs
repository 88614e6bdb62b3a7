using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;

namespace HwGen.Hdl;

/// <summary>A choice among named members. The names appear in the Verilog as local parameters.</summary>
public sealed class EnumShape : Shape
{
    private static readonly ConcurrentDictionary<Type, EnumShape> OfType = new();

    private readonly Dictionary<string, BigInteger> _numbers = [];
    private readonly Dictionary<BigInteger, string> _names = [];

    /// <summary>Declares an enumeration whose members are numbered from 0. Its name prefixes theirs in the Verilog.</summary>
    public EnumShape(string name, params IReadOnlyList<string> members)
        : this(name, [.. members.Select((member, number) => (member, (BigInteger)number))]) { }

    private EnumShape(string name, List<(string Name, BigInteger Number)> members)
        : base((int)members.Select(member => member.Number.GetBitLength()).DefaultIfEmpty().Max(), isSigned: false)
    {
        Name = name;
        foreach (var (member, number) in members)
        {
            _names.TryAdd(number, member);
            if (!_numbers.TryAdd(member, number))
                Refuse($"enum '{name}' lists '{member}' twice. Rename one of them.");
            if (number.Sign < 0)
                Refuse($"member '{member}' of enum '{name}' is negative. Use numbers from 0 up.");
        }
    }

    internal string Name { get; }

    /// <summary>The constant for one member.</summary>
    public Value this[string member] =>
        _numbers.TryGetValue(member, out var number)
            ? Of(number)
            : new Mistake(this, $"enum '{Name}' has no member '{member}'. Use one of: {string.Join(", ", _numbers.Keys)}.");

    /// <summary>The shape of a C# enum, with its names and numbers. Its members can be used wherever a value can.</summary>
    public static EnumShape For<T>()
        where T : struct, Enum => For(typeof(T));

    /// <inheritdoc/>
    public override bool Equals(Shape? other) =>
        ReferenceEquals(this, other) || (other is EnumShape shape && Name == shape.Name && _numbers.SequenceEqual(shape._numbers));

    /// <inheritdoc/>
    public override string ToString() => $"enum {Name}";

    internal static EnumShape For(Type type) =>
        OfType.GetOrAdd(type, _ =>
            new(
                Identifiers.FromSource(type.Name),
                [.. Enum.GetNames(type).Select(member => (Identifiers.FromSource(member), NumberOf((Enum)Enum.Parse(type, member))))]
            )
        );

    internal static BigInteger NumberOf(Enum member) => (BigInteger)Convert.ToDecimal(member, CultureInfo.InvariantCulture);

    internal string? NameOf(BigInteger number) => _names.GetValueOrDefault(number);
}
