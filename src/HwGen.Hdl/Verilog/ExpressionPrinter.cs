using System.Globalization;
using System.Numerics;

namespace HwGen.Hdl;

/// <summary>
/// Writes values as Verilog. Operands always have their operator's width, so Verilog's context-dependent sizing changes
/// nothing. Every net is unsigned; signedness is stated where it matters.
/// </summary>
internal sealed class ExpressionPrinter(Netlist netlist)
{
    /// <summary>The enum members that have been printed, and where each must be declared.</summary>
    public Dictionary<(EnumShape Shape, BigInteger Number), (string Name, Region Region)> Members { get; } = [];

    /// <summary>The region that is being printed.</summary>
    public Region Region { get; set; }

    public static string Literal(BigInteger bits, int width) =>
        width == 1 ? $"1'b{bits}"
        : bits < 256 ? $"{width}'d{bits}"
        : $"{width}'h{bits.ToString("x", CultureInfo.InvariantCulture).TrimStart('0')}";

    public static string Dimension(int width) => width == 1 ? "" : $"[{width - 1}:0] ";

    public static string Range(int offset, int width) => width == 1 ? $"[{offset}]" : $"[{offset + width - 1}:{offset}]";

    public string Print(Value value) => netlist.NameOf(value) ?? Define(value);

    /// <summary>The expression itself, even if it has a name.</summary>
    public string Define(Value value)
    {
        if (value is Constant constant)
        {
            return constant.Shape is EnumShape shape && shape.NameOf(constant.Bits) is not null
                ? Member(shape, constant.Bits)
                : Literal(constant.Bits, value.Width);
        }

        var operation = (Operation)value;
        var operands = operation.Operands;
        var isBit = operands[0].Width == 1;
        return operation.Op switch
        {
            Op.Not => (isBit ? "!" : "~") + Atom(operands[0]),
            Op.And => Chain(operation, isBit ? "&&" : "&"),
            Op.Or => Chain(operation, isBit ? "||" : "|"),
            Op.Xor => Chain(operation, "^"),
            Op.Add => Chain(operation, "+"),
            Op.Subtract when operands[0].KnownBits is { IsZero: true } => "-" + Atom(operands[1]),
            Op.Subtract => Infix(operation, "-"),
            Op.Multiply => Infix(operation, "*"),
            Op.Equal => Infix(operation, "=="),
            Op.NotEqual => Infix(operation, "!="),
            Op.Less => Ordering(operation, "<"),
            Op.LessOrEqual => Ordering(operation, "<="),
            Op.ShiftLeft => Infix(operation, "<<"),
            Op.ShiftRight when value.Shape.IsSigned => $"$unsigned($signed({Print(operands[0])}) >>> {Operand(operands[1])})",
            Op.ShiftRight => Infix(operation, ">>"),
            Op.AnyBit => "|" + Atom(operands[0]),
            Op.AllBits => "&" + Atom(operands[0]),
            Op.Parity => "^" + Atom(operands[0]),
            Op.Mux =>
                $"{Operand(operands[0])} ? {Operand(operands[1])} : {(Inline(operands[2]) == Op.Mux ? Print(operands[2]) : Operand(operands[2]))}",
            Op.Concat => $"{{{string.Join(", ", operands.Where(part => part.Width > 0).Reverse().Select(Print))}}}",
            Op.Repeat => $"{{{value.Width / operands[0].Width}{{{Print(operands[0])}}}}}",
            _ => operation.IsCast ? Print(operands[0]) : Print(operands[0]) + Range(operation.Offset, value.Width),
        };
    }

    private static bool AllVary(Value[] operands, int depth = 5) =>
        operands.All(operand => operand is Constant || PlainlyVaries(operand, depth));

    private static bool PlainlyVaries(Value value, int depth) =>
        depth > 0
        && value switch
        {
            Signal { OnlyDriver: { } driver } => PlainlyVaries(driver, depth - 1),
            Signal signal => !signal.IsCombinational && signal.Kind != SignalKind.Parameter,
            Operation { Op: Op.Slice, Operands: [var whole] } slice => (slice.IsCast || whole is Signal { IsCombinational: false })
                && PlainlyVaries(whole, depth - 1),
            Operation { Op: Op.Add or Op.Subtract or Op.Concat } operation => AllVary(operation.Operands, depth - 1),
            _ => false,
        };

    private string Member(EnumShape shape, BigInteger number)
    {
        var (name, region) = Members.TryGetValue((shape, number), out var known)
            ? known
            : (netlist.Scope.Claim(Identifiers.Capitals($"{shape.Name}_{shape.NameOf(number)}")), Region);

        // The design is printed first, so only the two optional regions can disagree; each must work without the other.
        if (region != Region && region != Region.Design)
            return Literal(number, shape.Width);
        Members[(shape, number)] = (name, region);
        return name;
    }

    /// <summary>The outermost operator of the value's text, if it has one.</summary>
    private Op? Inline(Value value) =>
        value is Operation operation && netlist.NameOf(value) is null
            ? operation.IsCast
                ? Inline(operation.Operands[0])
                : operation.Op
            : null;

    private string Atom(Value value) => Inline(value) is null or Op.Concat or Op.Repeat or Op.Slice ? Print(value) : $"({Print(value)})";

    private string Operand(Value value) => Inline(value) == Op.Not ? Print(value) : Atom(value);

    private string Infix(Operation operation, string symbol) =>
        $"{Operand(operation.Operands[0])} {symbol} {Operand(operation.Operands[1])}";

    private string Chain(Operation operation, string symbol) =>
        string.Join(
            $" {symbol} ",
            operation.Operands.Select(operand => Inline(operand) == operation.Op ? Print(operand) : Operand(operand))
        );

    /// <summary>
    /// A generator's options often tie logic off. If Verilator can work out that an unsigned comparison is constant it objects,
    /// but never to the same one made signed, so only operands that plainly vary get the short form.
    /// </summary>
    private string Ordering(Operation operation, string symbol)
    {
        var (left, right) = (operation.Operands[0], operation.Operands[1]);
        if (left.Shape.IsSigned)
            return $"$signed({Print(left)}) {symbol} $signed({Print(right)})";
        return AllVary(operation.Operands)
            ? Infix(operation, symbol)
            : $"$signed({{1'b0, {Print(left)}}}) {symbol} $signed({{1'b0, {Print(right)}}})";
    }
}
