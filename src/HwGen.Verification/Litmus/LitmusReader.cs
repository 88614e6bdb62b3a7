using System.Globalization;
using System.Text.RegularExpressions;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Reads herd's .litmus format, for X86 (Intel syntax) and X86_64 (AT&amp;T syntax).</summary>
internal sealed partial class LitmusReader
{
    private const int DeepestCondition = 200;

    private readonly string _path;
    private readonly List<(string Text, int Line)> _tokens;
    private readonly List<string> _observed = [];
    private readonly bool _is64Bit;
    private readonly string _name;
    private int _next;
    private int _threads;

    private LitmusReader(string path)
    {
        _path = path;
        var text = Comment()
            .Replace(TextInput.ReadAll(path), comment => new string('\n', comment.Value.Count(character => character == '\n')));
        var lines = text.Split('\n')
            .Select((line, i) => (Text: line, Line: i + 1))
            .Where(line => !string.IsNullOrWhiteSpace(line.Text))
            .ToList();
        var title = lines.FirstOrDefault((Text: "", Line: 1));
        var words = title.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words is not ["X86" or "X86_64", _, ..])
        {
            throw new InputException(
                $"{path}:{title.Line}: a test starts with its architecture and name, but this is {InputException.Quote(title.Text)}. Only X86 and X86_64 tests can be run."
            );
        }

        (_is64Bit, _name) = (words[0] == "X86_64", words[1]);

        // What lies between the title and the initial state describes how the test was made.
        _tokens =
        [
            .. lines
                .Skip(1)
                .SkipWhile(line => !line.Text.TrimStart().StartsWith('{'))
                .SelectMany(line => Token().Matches(line.Text).Select(token => (token.Value, line.Line))),
        ];
        if (_tokens.Count == 0)
        {
            throw new InputException(
                $"{path}:{lines[^1].Line}: the file ends without an initial state. Put one, if only '{{ }}', on a line before the threads."
            );
        }

        _tokens.Add(("", lines[^1].Line));
    }

    private string Next => _tokens[_next].Text;

    public static LitmusTest Read(string path) => new LitmusReader(path).Test();

    /// <summary>The files that the paths name; a folder stands for every .litmus file below it.</summary>
    public static List<string> Expand(IEnumerable<string> paths) =>
        [
            .. paths.SelectMany(path =>
                !Directory.Exists(path) ? [path]
                : Directory.GetFiles(path, "*.litmus", SearchOption.AllDirectories) is [_, ..] files
                    ? files.Order(StringComparer.Ordinal).ToList()
                : throw new InputException($"{path}: there is no .litmus file in this folder. Name a file, or a folder that has some.")
            ),
        ];

    [GeneratedRegex(@"\(\*.*?\*\)|<<.*?>>", RegexOptions.Singleline)]
    private static partial Regex Comment();

    [GeneratedRegex(@"/\\|\\/|=>|!=|<>|-?[0-9A-Za-z_]+|\S")]
    private static partial Regex Token();

    [GeneratedRegex("^(?:[er](?<name>[abcd]x|[sd]i|[sb]p)|(?<name>r(?:8|9|1[0-5]))d?)$", RegexOptions.IgnoreCase)]
    private static partial Regex RegisterName();

    private static long? NumberOf(string text) =>
        text.StartsWith("0x", StringComparison.Ordinal)
            && long.TryParse(text[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var number)
        || long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out number)
            ? number
            : null;

    private LitmusTest Test()
    {
        // The initial state names threads, so they are counted first.
        _threads =
            1
            + _tokens
                .SkipWhile(token => token.Text != "}")
                .SkipWhile(token => token.Text != "P0")
                .TakeWhile(token => token.Text != ";")
                .Count(token => token.Text == "|");
        var initial = InitialState();
        var threads = Program();
        if (Accept("locations"))
        {
            Expect("[");
            while (!Accept("]"))
            {
                _observed.Add(Variable());
                Accept(";");
            }
        }

        if (Next is "filter" or "final")
        {
            throw new InputException(
                $"{_path}:{_tokens[_next].Line}: '{Next}' is not supported. Give one condition, with exists, ~exists or forall."
            );
        }

        var quantifier =
            Accept("forall") ? Quantifier.ForAll
            : Accept("~") ? Quantifier.NotExists
            : Quantifier.Exists;
        if (quantifier != Quantifier.ForAll && !Accept("exists"))
            throw Error("a condition that starts with exists, ~exists or forall");
        var condition = Implication(0);
        Accept(";");
        return Next.Length == 0
            ? new(_path, _name, initial, threads, quantifier, condition, [.. _observed.Distinct().Order(StringComparer.Ordinal)])
            : throw Error("the end of the file");
    }

    private Dictionary<string, long> InitialState()
    {
        Dictionary<string, long> initial = [];
        Expect("{");
        while (!Accept("}"))
        {
            if (Accept(";"))
                continue;
            if (Next is "int" or "long" || Next.EndsWith("_t", StringComparison.Ordinal))
                _next++;
            var variable = Variable();
            initial[variable] = Accept("=") ? Number() : 0;
            if (Next != "}")
                Expect(";");
        }

        Accept(";");
        return initial;
    }

    private List<List<Instruction>> Program()
    {
        List<List<Instruction>> threads = [];
        do
        {
            Expect($"P{threads.Count}");
            threads.Add([]);
        } while (Accept("|"));
        Expect(";");

        while (Next is not ("" or "exists" or "~" or "forall" or "locations" or "filter" or "final"))
        {
            foreach (var (thread, instructions) in threads.Index())
            {
                var first = _next;
                while (Next is not ("" or "|" or ";") && _tokens[_next].Line == _tokens[first].Line)
                    _next++;
                if (_next > first && Next.Length > 0)
                    instructions.Add(Decode([.. _tokens[first.._next].Select(token => token.Text)], thread, _tokens[first].Line));
                Expect(thread < threads.Count - 1 ? "|" : ";");
            }
        }

        return threads;
    }

    private Instruction Decode(string[] words, int thread, int line)
    {
        var rest = words[0].Equals("lock", StringComparison.OrdinalIgnoreCase) && words.Length > 1 ? words[1..] : words;
        var comma = Array.IndexOf(rest, ",");
        var (first, second) = comma < 0 ? default : (Operand(rest[1..comma], thread), Operand(rest[(comma + 1)..], thread));
        var (given, to) = _is64Bit ? (first, second) : (second, first);
        Instruction? instruction = rest[0].ToUpperInvariant() switch
        {
            "MFENCE" when rest.Length == 1 => new(InstructionKind.Fence),
            "MOV" or "MOVL" or "MOVQ" => (given, to) switch
            {
                ({ Location: { } location }, { Source: { } register }) => new(InstructionKind.Load, location, register),
                ({ Location: null }, { Location: { } location }) => given with { Kind = InstructionKind.Store, Location = location },
                ({ Location: null }, { Source: { } register }) => given with { Kind = InstructionKind.Move, Target = register },
                _ => null,
            },
            "XCHG"
            or "XCHGL"
            or "XCHGQ" when (given?.Location ?? to?.Location, given?.Source ?? to?.Source) is ({ } location, { } register) => new(
                InstructionKind.Exchange,
                location,
                register,
                register
            ),
            _ => null,
        };

        // A 32-bit move clears the upper half.
        if (_is64Bit && instruction is not null && rest[0].Equals("movl", StringComparison.OrdinalIgnoreCase))
            instruction = instruction with { Constant = (uint)instruction.Constant };
        return instruction
            ?? throw new InputException(
                $"{_path}:{line}: the instruction {InputException.Quote($"{words[0]} {string.Concat(words[1..])}".Trim())} is not supported. Use mov and xchg on named locations, registers and constants, and mfence."
            );
    }

    /// <summary>An operand, as the part of an instruction that it fills: a location, a source register or a constant.</summary>
    private Instruction? Operand(string[] words, int thread) =>
        words switch
        {
            ["(" or "[", var name, ")" or "]"] when char.IsAsciiLetter(name[0]) && !RegisterName().IsMatch(name) => new(
                default,
                Location: name
            ),
            ["$", _] or [_] when NumberOf(words[^1]) is { } constant => new(default, Constant: constant),
            ["%", _] or [_] when Register(thread, words[^1]) is { } register => new(default, Source: register),
            _ => null,
        };

    /// <summary>A register under the name that herd prints: the 64-bit one for X86_64, and in capitals for X86.</summary>
    private string? Register(long thread, string text) =>
        RegisterName().Match(text.ToLowerInvariant()) is not { Success: true, Groups: var groups } ? null
        : groups["name"].Value is ['r', ..] numbered ? $"{thread}:{numbered}"
        : _is64Bit ? $"{thread}:r{groups["name"].Value}"
        : $"{thread}:E{groups["name"].Value.ToUpperInvariant()}";

    private string Variable()
    {
        if (_tokens.ElementAtOrDefault(_next + 1).Text == ":")
        {
            var thread =
                NumberOf(Next.TrimStart('P')) is { } number && number >= 0 && number < _threads
                    ? number
                    : throw Error("the number of one of the test's threads");
            _next += 2;
            Accept("%");
            return Take(Register(thread, Next) ?? throw Error("a register"));
        }

        var isBracketed = Accept("[");
        var name = Take(
            Next.Length > 0 && char.IsAsciiLetter(Next[0]) ? Next : throw Error("a location such as x, or a register such as 0:rax")
        );
        if (isBracketed)
            Expect("]");
        return name;
    }

    private Func<Func<string, long>, bool> Implication(int depth)
    {
        var premise = Chain("\\/", () => Chain("/\\", () => Atom(depth), all: true), all: false);
        return Accept("=>") && Implication(depth + 1) is var conclusion ? state => !premise(state) || conclusion(state) : premise;
    }

    private Func<Func<string, long>, bool> Chain(string symbol, Func<Func<Func<string, long>, bool>> part, bool all)
    {
        List<Func<Func<string, long>, bool>> parts = [part()];
        while (Accept(symbol))
            parts.Add(part());
        return state => all ? parts.TrueForAll(holds => holds(state)) : parts.Exists(holds => holds(state));
    }

    private Func<Func<string, long>, bool> Atom(int depth)
    {
        if (depth > DeepestCondition)
            throw Error($"a condition nested at most {DeepestCondition} deep");
        if ((Accept("not") || Accept("~")) && Atom(depth + 1) is var negated)
            return state => !negated(state);
        if (Next is "true" or "false" && Take(Next == "true") is var truth)
            return _ => truth;
        if (Accept("("))
        {
            var inner = Implication(depth + 1);
            Expect(")");
            return inner;
        }

        var variable = Variable();
        var isEquality = Accept("=") || (Accept("!=") || Accept("<>") ? false : throw Error("'='"));
        var value = Number();
        _observed.Add(variable);
        return state => state(variable) == value == isEquality;
    }

    private long Number() => Take(NumberOf(Next) ?? throw Error("a number"));

    private T Take<T>(T meaning)
    {
        _next++;
        return meaning;
    }

    private bool Accept(string token) => Next == token && Take(true);

    private void Expect(string token)
    {
        if (!Accept(token))
            throw Error($"'{token}'");
    }

    private InputException Error(string expected) =>
        new(
            $"{_path}:{_tokens[_next].Line}: expected {expected}, but {(Next.Length == 0 ? "the file ends. Is it cut short?" : $"found {InputException.Quote(Next)}. Compare the test with one from herd's suites.")}"
        );
}
