using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>Everything in a generated folder: the Verilog, its file list, a data sheet and a manifest. The manifest comes last.</summary>
internal static class DesignFiles
{
    public const string FileList = "files.f";

    public static OrderedDictionary<string, string> Of(IDesign design) =>
        design is SystemDescription system ? OfSystem(system) : OfBlock(Block.Create((BlockDescription)design));

    private static OrderedDictionary<string, string> OfSystem(SystemDescription system) =>
        Assemble(
            system,
            Verilog.Emit(new SystemCircuit(system)),
            DataSheet(system),
            new()
            {
                Processors = system.Nodes,
                AddressBits = SystemDescription.AddressBits,
                WordBits = system.WordBits,
                MemoryBytes = system.MemoryBytes,
                Consistency = "sequential",
            }
        );

    private static OrderedDictionary<string, string> OfBlock(Block block) =>
        Assemble(block.Described, PadRing.Emit(block), DataSheet(block), new() { Consistency = "none" });

    private static OrderedDictionary<string, string> Assemble(IDesign design, IEnumerable<VerilogFile> verilog, string dataSheet, Manifest manifest)
    {
        var files = new OrderedDictionary<string, string>(verilog.Select(file => KeyValuePair.Create(file.Name, file.Text)));
        files[FileList] = string.Concat(files.Keys.Select(name => name + "\n"));
        files["README.md"] = dataSheet;
        files[Manifest.FileName] = (
            manifest with
            {
                Generator = Manifest.OwnGenerator,
                Top = design.Name,
                Settings = design.Settings.ToDictionary(),
                Files = files.ToDictionary(file => file.Key, file => Manifest.Hash(file.Value)),
            }
        ).ToJson();
        return files;
    }

    private static string DataSheet(Block block) =>
        Templates.Render(
            typeof(DesignFiles),
            "block_sheet.md.sbn",
            new
            {
                block.Described.Name,
                Summary = block.Description,
                Settings = SettingsOf(block.Described),
                Ports = block.Pins.ConvertAll(pin => new { Name = Identifiers.OfPort((Signal)pin.Port), pin.Port.Width, pin.Meaning }),
                Lines = block.OpenDrainLines.ConvertAll(line => line.Name),
                block.Notes,
            }
        );

    private static string DataSheet(SystemDescription system) =>
        Templates.Render(
            typeof(DesignFiles),
            "data_sheet.md.sbn",
            new
            {
                system.Name,
                system.Nodes,
                system.WordBits,
                system.WordBytes,
                system.LineBytes,
                system.FlitsPerLine,
                system.SweepCycles,
                SystemDescription.AddressBits,
                ProcessorPort.Outstanding,
                Protocol = system.Protocol.Description.ReplaceLineEndings(" "),
                LastAddress = $"0x{system.MemoryBytes - 1:x8}",
                Settings = SettingsOf(system),
            }
        );

    private static List<object> SettingsOf(IDesign design) => [.. design.Settings.Select(setting => new { setting.Key, setting.Value })];
}
