using System.Numerics;

namespace HwGen.Spec;

/// <summary>The sizes of a system's programmable engines. They are all that its circuits know, and any protocol that fits can be loaded.</summary>
internal sealed class EngineSizes
{
    private readonly List<(string Key, int? Given, int Needed, string What)> _needs = [];
    private readonly SystemDescription _system;

    public EngineSizes(SystemDescription system)
    {
        _system = system;
        var (engine, protocol) = (system.Engine, system.Protocol);
        var tables = protocol.Controllers.Where(system.IsProgrammable).ToList();
        Controller[] receivers = [protocol.Home, protocol.Client];
        int Bits(IEnumerable<Field> fields) => fields.Sum(field => field.Bits(system));
        int Size(string key, int? given, int standard, int needed, string what)
        {
            _needs.Add(($"engine.{key}", given, needed, what));
            return given ?? Math.Max(standard, needed);
        }

        var classes = receivers.Max(table => protocol.NetworkClasses.Count(declared => declared.Receiver == table));
        var triggers = Machine.FirstMessage + receivers.Max(table => table.Triggers.Count(trigger => trigger is Message));
        var fields = tables.SelectMany(table => new[] { Bits(table.TransactionFields.All), 1 + Bits(table.ControllerFields.All) });
        var lineBits = tables.Max(table => Bits(table.LineFields.All.Where(field => field != Machine.SharersOf(protocol, table))));
        var usesWords = tables.Exists(table =>
            table.Rows.Exists(row => row.Applied is not null || row.Responded is not null || row.Terms.Contains(WordAccess.Request))
        );

        Lanes = Size("lanes", engine.Lanes, 3, classes, "lanes to one kind of controller");
        States = PowerOfTwo(Size("states", engine.States, 16, tables.Max(table => table.States.Count), "states"));
        Triggers = PowerOfTwo(Size("triggers", engine.Triggers, system.IsClustered ? 32 : 16, triggers, "triggers"));
        FieldBits = Size(
            "field_bits",
            engine.FieldBits,
            Math.Max(10, (2 * NodeBits) + 6),
            fields.Concat(protocol.Classes.Select(declared => Bits(declared.Fields))).Max(),
            "bits of fields"
        );
        LineBits = Size("line_bits", engine.LineBits, 8, lineBits, "bits of line fields");
        HasWordActions = engine.WordActions ?? usesWords;
        LacksWordActions = usesWords && !HasWordActions;
        Store = engine.Store ?? (2 * States * Triggers);
    }

    /// <summary>To the homes, and as many to the clients.</summary>
    public int Lanes { get; }
    public int States { get; }
    public int Triggers { get; }

    /// <summary>Of a message, of a context and of the controller.</summary>
    public int FieldBits { get; }
    public int LineBits { get; }
    public bool HasWordActions { get; }
    public int Store { get; }
    public int NodeBits => BitsBelow(_system.Nodes);
    public int AccessBits => HasWordActions ? Field.AccessBits(_system) : 0;

    /// <summary>Of the arithmetic. With 9 bits, an operand's offset and width together can hold a byte.</summary>
    public int Width => new[] { 9, FieldBits, LineBits, _system.Nodes, AccessBits }.Max();

    /// <summary>The description with no size left to the protocol.</summary>
    public EngineDescription Pinned =>
        _system.Engine with
        {
            Lanes = Lanes,
            States = States,
            Triggers = Triggers,
            FieldBits = FieldBits,
            LineBits = LineBits,
            WordActions = HasWordActions,
            Store = Store,
        };

    /// <summary>The first size that is too small for the protocol.</summary>
    public (string[] Keys, string Message)? Problem =>
        _needs.Find(need => need.Given < need.Needed) is ({ } key, var given, var needed, var what)
            ? (
                [key],
                $"protocol {_system.Protocol.Name} needs {needed} {what}, but the engines have {given}. Set {key} to {needed} or more."
            )
        : LacksWordActions
            ? (
                ["engine.word_actions"],
                $"protocol {_system.Protocol.Name} sends single words, but the engines cannot. Set engine.word_actions to true."
            )
        : null;

    private bool LacksWordActions { get; }

    public static int BitsBelow(int count) => 32 - int.LeadingZeroCount(count - 1);

    private static int PowerOfTwo(int count) => (int)BitOperations.RoundUpToPowerOf2((uint)count);
}
