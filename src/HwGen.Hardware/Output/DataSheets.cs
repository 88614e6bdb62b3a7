using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>The README.md of a generated folder.</summary>
internal static class DataSheets
{
    public static string Of(Block block) =>
        OfBlock(block.Described, block.Description, block.Pins, block.OpenDrainLines.ConvertAll(line => line.Name), block.Notes);

    public static string Of(SystemDescription system) =>
        Templates.Render(
            typeof(DataSheets),
            "data_sheet.md.sbn",
            new
            {
                system.Name,
                system.Processors,
                system.ProcessorsPerNode,
                system.Homes,
                system.WordBits,
                system.WordBytes,
                system.LineBytes,
                RunBytes = system.LinesPerRun * system.LineBytes,
                system.Protocol.HasMemory,
                Pressure = system.Presence == Presence.Range ? null : $"{100 * system.Pressure:0.#}%",
                system.FlitsPerLine,
                system.SweepCycles,
                system.IsClustered,
                system.Protocol.HasNetwork,
                SystemDescription.AddressBits,
                system.HasEngines,
                system.CanDrain,
                HasWatchdog = system.Engine is { Kind: EngineKind.Microcoded, Watchdog: > 0 },
                ImageAddressBits = ImageFile.AddressBits,
                DispatchCycles = Image.MachinesOf(system).Select(machine => machine.Depth + system.Engine.DispatchClocks).FirstOrDefault(),
                RangeAddress = Hex(RangeRegisters.First),
                system.Front,
                system.Ports,
                system.DataBits,
                system.StartsBlank,
                system.HasExternalMemory,
                system.HasReservations,
                system.Migrates,
                system.Protocol.IsReplicated,
                system.Replicas,
                system.Protocol.HasRecoveryPoints,
                system.Protocol.Checkpoints,
                system.CanLoseNode,
                InjectsFaults = system.Faults is { HitsMessages: true } or { Stops: true },
                system.GroupSize,
                HasGroups = system.Protocol.Hub is not null,
                LockAddress = Hex(PortDescription.LockAddress),
                MemoryBase = Hex(system.Ports.MemoryBase),
                AtomicAddress = Hex(PortDescription.AtomicAddress),
                Bus = system.Ports.Processor == ProcessorBus.Native ? null
                : system.Ports.IsWishbone ? "wb"
                : "axi",
                Io = system.Ports.IoSize > 0
                    ? new[] { Hex(system.Ports.IoBase), Hex(system.Ports.IoBase + system.Ports.IoSize - 1) }
                    : null,
                Operations = system.Operations.Select(op => $"{(int)op} {Section.Format(op)}").ToList(),
                FrontDescription.MonitorBuckets,
                Outstanding = system.Migrates ? PageTranslator.Outstanding
                : system.Front.FirstLevel > 0 ? 1
                : ProcessorPort.Outstanding,
                Consistency = Section.Format(system.Protocol.Consistency),
                Protocol = system.Protocol.Description.ReplaceLineEndings(" "),
                LastAddress = Hex(system.MemoryBytes - 1),
                FirstUncached = system.Choices.Uncached > 0 ? Hex(system.CachedBytes) : null,
                MonitorAddress = Hex(FrontDescription.MonitorAddress),
                Directory = system.Protocol.HasNetwork && DirectoryCost.Of(system) is var cost
                    ? new
                    {
                        cost.EntryBits,
                        Share = $"{100 * cost.Share:F2}%",
                        PaddedShare = $"{100 * cost.PaddedShare:F2}%",
                    }
                    : null,
                Settings = SettingsOf(system),
            }
        );

    public static string OfRac(SystemDescription system, Circuit rac)
    {
        var protocol = system.Protocol;
        var ports = rac
            .Ports.Where(port => port is { Width: > 0, IsObservation: false })
            .Select(port => ((Value)port, MeaningOf(port.Name, protocol)));
        var kinds = protocol.Classes.Where(declared =>
            rac.Ports.Any(port => port.Name.StartsWith($"{declared.Name}_", StringComparison.Ordinal))
        );
        return OfBlock(
            system,
            $"The controller of a remote access cache of {Sizes.Format(system.Rac!.Size)}, for protocol {protocol.Name}, with its tags and data.",
            [.. ports],
            [],
            [
                $"A message with data is {system.FlitsPerLine} flits, each with the whole header. Any other is one.",
                "`command`, `snoop` and `answer` go to the node's bus, and each other class to a network of its own.",
                "Each bus command on `snoop_in` gets one answer. After an answer with `retry`, offer the command again once `wakes_o` has been high.",
                "Each of its own commands must come back on `snoop_in` with `own` set, and then its result. A `flush` by a cache must bring it `BusData`.",
                .. kinds.Select(declared => $"The kinds of `{declared.Name}` messages, from 0: {string.Join(", ", declared.Messages)}."),
            ]
        );
    }

    private static string MeaningOf(string port, Protocol protocol) =>
        port.Split('_') switch
        {
            ["self"] => "The node's number",
            ["ready"] => "The sweep after reset is over; offer nothing before",
            ["error"] => "An impossible pair has occurred since reset",
            ["wakes"] => "A command that was refused may now succeed",
            ["holds", ..] => "A store is not yet visible everywhere, so the node's fences must wait",
            [.., "valid" or "ready"] => "A flit moves when valid and ready are both high",
            [_, _, "kind"] => "The kind of message",
            [_, _, "source"] => "The node that sends it",
            [_, _, "target"] => "The node that it goes to; unused on the bus",
            [_, _, "line"] => "The byte address divided by the bytes of a line",
            [_, _, "last"] => "The flit ends its message",
            [_, _, "data"] => "Part of the line, the lowest first",
            var words =>
                $"The message field `{string.Join('_', words[3..])}` of protocol {protocol.Name}; 0 in a message that does not carry it",
        };

    private static string OfBlock(
        IDesign design,
        string summary,
        List<(Value Port, string Meaning)> pins,
        List<string> lines,
        List<string> notes
    ) =>
        Templates.Render(
            typeof(DataSheets),
            "block_sheet.md.sbn",
            new
            {
                design.Name,
                Summary = summary,
                Settings = SettingsOf(design),
                Ports = pins.ConvertAll(pin => new
                {
                    Name = Identifiers.OfPort((Signal)pin.Port),
                    pin.Port.Width,
                    pin.Meaning,
                }),
                Lines = lines,
                Notes = notes,
            }
        );

    private static string Hex(long address) => $"0x{address:x8}";

    private static List<object> SettingsOf(IDesign design) => [.. design.Settings.Select(setting => new { setting.Key, setting.Value })];
}
