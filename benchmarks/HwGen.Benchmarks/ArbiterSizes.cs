using System.Text.Json;
using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Toolchain;

namespace HwGen.Benchmarks;

/// <summary>The round-robin arbiter on an iCE40 HX8K, with its requests and its grants in registers.</summary>
internal static class ArbiterSizes
{
    public static async Task RunAsync()
    {
        int[] sizes = [4, 16, 64];
        foreach (var (ports, holds) in sizes.SelectMany(ports => new[] { (ports, true), (ports, false) }))
        {
            var top = new Circuit("top");
            var arbiter = top.Instantiate("arbiter", new CentralArbiter(new(ArbitrationPolicy.RoundRobin) { Ports = ports, Hold = holds }));
            arbiter[part => part.Request].Assign(top.Delay("requested", top.Input("request", ports)));
            top.Expose("grant", arbiter[part => part.Grant]);

            using var folder = new ScratchFolder();
            var files = Verilog.Emit(top);
            foreach (var file in files)
                await File.WriteAllTextAsync(folder[file.Name], file.Text);
            await Tool.Yosys.RunAsync(
                ["-q", "-p", "synth_ice40 -top top -json top.json; tee -o luts select -list t:SB_LUT4", .. files.Select(file => file.Name)],
                folder.Path,
                default
            );
            List<double> megahertz = [];
            for (var seed = 1; seed <= 3; seed++)
            {
                await Tool.Nextpnr.RunAsync(
                    ["--hx8k", "--package", "ct256", "--json", "top.json", "--seed", $"{seed}", "--report", "report.json"],
                    folder.Path,
                    default
                );
                var report = JsonDocument.Parse(await File.ReadAllTextAsync(folder["report.json"])).RootElement;
                megahertz.Add(report.GetProperty("fmax").EnumerateObject().Single().Value.GetProperty("achieved").GetDouble());
            }

            Console.WriteLine(
                $"arbiters: {ports} ports {(holds ? "with" : "without")} hold, {File.ReadLines(folder["luts"]).Count()} LUTs, {Measurement.Median(megahertz):F0} MHz"
            );
        }
    }
}
