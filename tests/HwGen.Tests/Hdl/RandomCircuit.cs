using System.Numerics;
using HwGen.Hdl;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>A random circuit, and beside each of its values the same computation on plain numbers, which shares no code with the library.</summary>
internal sealed class RandomCircuit
{
    public const int InputCount = 3;
    public const int Widest = 200;

    private static readonly int[] EdgeWidths = [1, 2, 31, 32, 33, 63, 64, 65, 127, 128, 129, 192, Widest];

    private readonly SeededRandom _random;
    private readonly List<Term> _terms = [];
    private readonly HashSet<Term> _used = [];
    private readonly List<Func<Action>> _edges = [];
    private BigInteger[] _inputs = [];
    private int _names;

    public RandomCircuit(ulong seed)
    {
        _random = new(seed);
        Circuit = new($"random{seed}");
        for (var i = 0; i < InputCount; i++)
        {
            var (index, width, isSigned) = (i, AnyWidth(), _random.Percent(40));
            Add(Circuit.Input($"in{i}", ShapeOf(width, isSigned)), () => _inputs[index]);
        }

        var connectRegister = AddRegister();
        for (var i = 0; i < 14; i++)
            AddOperation();
        connectRegister();
        Outputs =
        [
            .. _terms
                .Skip(InputCount)
                .Except(_used)
                .Append(_terms[InputCount])
                .Distinct()
                .Select((term, i) => (Circuit.Expose($"out{i}", term.Value), (Func<BigInteger>)(() => term.Number))),
        ];
    }

    public Circuit Circuit { get; }

    public List<(Value Port, Func<BigInteger> Expected)> Outputs { get; }

    /// <summary>Mostly random bits, but often a value at which carries and signs are decided.</summary>
    public static BigInteger Bits(SeededRandom random, int width) =>
        Wrap(
            random.Below(8) switch
            {
                0 => random.Below(3) - 1,
                1 => (BigInteger.One << random.Below(width)) - random.Below(2),
                2 => random.Below(Widest + 8),
                _ => Enumerable.Range(0, 4).Aggregate(BigInteger.Zero, (bits, _) => (bits << 64) | random.Next()),
            },
            width,
            isSigned: false
        );

    public void Evaluate(BigInteger[] inputs)
    {
        _inputs = inputs;
        foreach (var term in _terms)
            term.Number = Wrap(term.Compute(), term.Width, term.IsSigned);
    }

    public void Step() => _edges.ConvertAll(sample => sample()).ForEach(update => update());

    private static BigInteger Wrap(BigInteger number, int width, bool isSigned)
    {
        var modulus = BigInteger.Pow(2, width);
        var rest = ((number % modulus) + modulus) % modulus;
        return isSigned && rest * 2 >= modulus ? rest - modulus : rest;
    }

    private static Shape ShapeOf(int width, bool isSigned) => isSigned ? Shape.SignedBits(width) : width;

    private static int Truth(bool holds) => holds ? 1 : 0;

    private int AnyWidth() =>
        _random.Below(3) switch
        {
            0 => 1 + _random.Below(8),
            1 => _random.Pick<int>(EdgeWidths),
            _ => 1 + _random.Below(Widest),
        };

    private Term Add(Value value, Func<BigInteger> compute)
    {
        _terms.Add(new(value, compute));
        return _terms[^1];
    }

    private Term Use(Term term)
    {
        _used.Add(term);
        return term;
    }

    private Term Any() => Use(_terms[_random.Below(_terms.Count)]);

    /// <summary>Some term, or now and then a constant, brought to a shape.</summary>
    private Term Any(int width, bool isSigned = false)
    {
        if (_random.Percent(12))
        {
            var number = Wrap(Bits(_random, width), width, isSigned);
            return Use(Add(ShapeOf(width, isSigned).Of(number), () => number));
        }

        var source = Any();
        return Use(Add(source.Value.Resize(width).As(ShapeOf(width, isSigned)), () => source.Number));
    }

    private void AddOperation()
    {
        var a = Any();
        var b = Any(a.Width, a.IsSigned);
        (a, b) = _random.Percent(20) ? (b, a) : (a, b);
        var (offset, count) = (_random.Below(a.Width), 1 + _random.Below(Math.Max(1, Widest / a.Width)));
        _ = _random.Below(29) switch
        {
            0 => Add(~a.Value, () => -a.Number - 1),
            1 => Add(-a.Value, () => -a.Number),
            2 => Add(a.Value & b.Value, () => a.Number & b.Number),
            3 => Add(a.Value | b.Value, () => a.Number | b.Number),
            4 => Add(a.Value ^ b.Value, () => a.Number ^ b.Number),
            5 => Add(a.Value + b.Value, () => a.Number + b.Number),
            6 => Add(a.Value - b.Value, () => a.Number - b.Number),
            7 => Add(a.Value * b.Value, () => a.Number * b.Number),
            8 => Add(a.Value == b.Value, () => Truth(a.Number == b.Number)),
            9 => Add(a.Value != b.Value, () => Truth(a.Number != b.Number)),
            10 => Add(a.Value < b.Value, () => Truth(a.Number < b.Number)),
            11 => Add(a.Value <= b.Value, () => Truth(a.Number <= b.Number)),
            12 => Add(a.Value > b.Value, () => Truth(a.Number > b.Number)),
            13 => Add(a.Value >= b.Value, () => Truth(a.Number >= b.Number)),
            14 or 15 => AddShift(a, isLeft: true),
            16 or 17 => AddShift(a, isLeft: false),
            18 => Add(a.Value.AnyBit(), () => Truth(a.Bits != 0)),
            19 => Add(a.Value.AllBits(), () => Truth(a.Bits + 1 == BigInteger.Pow(2, a.Width))),
            20 => Add(a.Value.Parity(), () => a.Bits.ToString("b", null).Count(digit => digit == '1')),
            21 => Add(a.Value.Slice(offset, 1 + _random.Below(a.Width - offset)), () => a.Bits >> offset),
            22 => Add(a.Value.Repeat(count), () =>
                Enumerable.Range(0, count).Aggregate(BigInteger.Zero, (bits, _) => (bits << a.Width) + a.Bits)
            ),
            23 => AddConcat(a),
            24 => AddMux(a, b),
            25 => AddSelect(a, b),
            26 => AddWhen(a, b),
            27 => AddSwitch(a, b),
            _ => AddMemory(),
        };
    }

    private Term AddShift(Term value, bool isLeft)
    {
        var amount = Any(_random.Percent(80) ? 1 + _random.Below(8) : AnyWidth());
        int By() => (int)BigInteger.Min(amount.Number, Widest);
        return isLeft
            ? Add(value.Value << amount.Value, () => value.Number << By())
            : Add(value.Value >> amount.Value, () => value.Number >> By());
    }

    private Term AddConcat(Term low)
    {
        var high = Any(1 + _random.Below(Math.Max(1, Widest - low.Width)), _random.Percent(50));
        return Add(Value.Concat(low.Value, high.Value), () => (high.Bits << low.Width) + low.Bits);
    }

    private Term AddMux(Term a, Term b)
    {
        var condition = Any(1);
        return Add(Value.Mux(condition.Value, a.Value, b.Value), () => condition.Number == 1 ? a.Number : b.Number);
    }

    private Term AddSelect(Term a, Term b)
    {
        Term[] options = [a, b, Any(a.Width, a.IsSigned), a];
        var index = Any(2);
        var vector = Circuit.Wire($"vector{_names++}", Shape.Vector(a.Value.Shape, 4));
        vector.Assign(((RecordShape)vector.Shape).Build(element => options[element[0] - '0'].Value));
        return Add(vector[index.Value], () => options[(int)index.Number].Number);
    }

    private Term AddWhen(Term a, Term b)
    {
        var (first, second, inner, c) = (Any(1), Any(1), Any(1), Any(a.Width, a.IsSigned));
        var wire = Circuit.Let($"when{_names++}", a.Value);
        Circuit
            .When(first.Value, () => Circuit.When(inner.Value, () => wire.Assign(b.Value)))
            .ElseWhen(second.Value, () => wire.Assign(c.Value));
        return Add(wire, () => (
                first.Number == 1
                    ? inner.Number == 1
                        ? b
                        : a
                    : second.Number == 1
                        ? c
                        : a
            ).Number);
    }

    private Term AddSwitch(Term a, Term b)
    {
        var (subject, c) = (Any(2), Any(a.Width, a.IsSigned));
        var wire = Circuit.Wire($"switch{_names++}", a.Value.Shape);
        Circuit
            .Switch(subject.Value)
            .Case([0, 3], () => wire.Assign(a.Value))
            .Case(1, () => wire.Assign(b.Value))
            .Default(() => wire.Assign(c.Value));
        return Add(wire, () => (
                (int)subject.Number switch
                {
                    0 or 3 => a,
                    1 => b,
                    _ => c,
                }
            ).Number);
    }

    /// <summary>Returns what gives the register its next value, to be called once there are terms that depend on it.</summary>
    private Action AddRegister()
    {
        var (width, isSigned) = (AnyWidth(), _random.Percent(40));
        var held = Wrap(Bits(_random, width), width, isSigned);
        var register = Add(Circuit.Register("state", ShapeOf(width, isSigned), held), () => held);
        return () =>
        {
            var (enable, next) = (Any(1), Any(width, isSigned));
            Circuit.When(enable.Value, () => register.Value.Assign(next.Value));
            _edges.Add(() => () => held = enable.Number == 1 ? next.Number : held);
        };
    }

    private Term AddMemory()
    {
        var lanes = 1 + _random.Below(4);
        var (laneWidth, addressBits, rule) = (
            Math.Max(1, AnyWidth() / lanes),
            1 + _random.Below(2),
            _random.Pick(ReadDuringWrite.OldData, ReadDuringWrite.NewData)
        );
        var width = lanes * laneWidth;
        var words = Enumerable.Range(0, 1 << addressBits).Select(_ => _random.Percent(70) ? Bits(_random, width) : 0).ToArray();
        var (enables, writeAt, data, readAt, reads) = (Any(lanes), Any(addressBits), Any(width), Any(addressBits), Any(1));

        // The read port has no reset, so its output counts only after a read.
        var name = $"memory{_names++}";
        var hasRead = Circuit.Register($"{name}_has_read", 1, reset: false);
        var memory = Circuit.Memory(name, width, words.Length, laneWidth);
        memory.Initialize(words.Select(word => (Value)word));
        memory.Write(enables.Value, writeAt.Value, data.Value);
        Circuit.When(reads.Value, () => hasRead.Assign(true));

        var output = BigInteger.Zero;
        _edges.Add(() =>
            () =>
            {
                var before = words[(int)readAt.Number];
                foreach (
                    var mask in Enumerable
                        .Range(0, lanes)
                        .Where(lane => !(enables.Number >> lane).IsEven)
                        .Select(lane => (BigInteger.Pow(2, laneWidth) - 1) << (lane * laneWidth))
                )
                {
                    words[(int)writeAt.Number] = (words[(int)writeAt.Number] & ~mask) | (data.Number & mask);
                }

                output =
                    reads.Number == 0 ? output
                    : rule == ReadDuringWrite.OldData ? before
                    : words[(int)readAt.Number];
            }
        );
        return Add(Value.Mux(hasRead, memory.Read(readAt.Value, rule, reads.Value), 0), () => output);
    }

    private sealed class Term(Value value, Func<BigInteger> compute)
    {
        public Value Value => value;

        public Func<BigInteger> Compute => compute;

        public int Width => value.Width;

        public bool IsSigned => value.Shape.IsSigned;

        public BigInteger Number { get; set; }

        public BigInteger Bits => Wrap(Number, Width, isSigned: false);
    }
}
