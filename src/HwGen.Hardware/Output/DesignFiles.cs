using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>Everything in a generated folder: the Verilog, its file list, a data sheet and a manifest.</summary>
internal static class DesignFiles
{
    public const string FileList = "files.f";

    /// <summary>The contents by file name, with the manifest last.</summary>
    public static OrderedDictionary<string, string> Of(SystemCircuit circuit)
    {
        var system = circuit.Shapes.System;
        var files = new OrderedDictionary<string, string>(Verilog.Emit(circuit).Select(file => KeyValuePair.Create(file.Name, file.Text)));
        files[FileList] = string.Concat(files.Keys.Select(name => name + "\n"));
        files["README.md"] = DataSheet(system);
        files[Manifest.FileName] = new Manifest
        {
            Generator = Manifest.OwnGenerator,
            Top = system.Name,
            Processors = system.Nodes,
            AddressBits = SystemDescription.AddressBits,
            WordBits = system.WordBits,
            MemoryBytes = system.MemoryBytes,
            Consistency = "sequential",
            Settings = system.Settings.ToDictionary(),
            Files = files.ToDictionary(file => file.Key, file => Manifest.Hash(file.Value)),
        }.ToJson();
        return files;
    }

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
                Settings = system.Settings.Select(setting => new { setting.Key, setting.Value }).ToList(),
            }
        );
}
