using System.Globalization;
using CliWrap.Buffered;
using HwGen.Hardware;
using HwGen.Hdl;
using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Benchmarks;

/// <summary>Co-simulation against the same design and requests in bare Verilator: no observation ports, no pipe, no checks.</summary>
internal static class CosimOverhead
{
    private const int Accesses = 1_000_000;

    public static async Task RunAsync()
    {
        var system = (SystemDescription)ConfigurationReader.Read(Measurement.Example, [], Protocols.BuiltIn(), Identifiers.IsReserved);
        SourceFile[] files =
        [
            .. Verilog.Emit(new SystemCircuit(system)).Select(file => new SourceFile(file.Name, file.Text)),
            new(
                "bare.cpp",
                Templates.Render(
                    typeof(CosimOverhead),
                    "bare.cpp.sbn",
                    new { Processors = Enumerable.Range(0, system.Nodes).ToList(), Each = Accesses / system.Nodes }
                )
            ),
        ];
        var bare = await new Verilator().BuildAsync(new(system.Name, files, []), Console.Error.WriteLine, CancellationToken.None);
        using var folder = new ScratchFolder();
        WriteRequests(system, folder["requests"]);

        List<(double Bare, double Cosim)> rates = [];
        for (var i = 0; i < 3; i++)
        {
            var printed = (
                await CliWrap.Cli.Wrap(bare.Program).WithArguments([folder["requests"]]).ExecuteBufferedAsync()
            ).StandardOutput.Split(' ');
            var cosim = await Measurement.OfAsync(["cosim", Measurement.Example, "--sim", "verilator", "--ops", $"{Accesses}"]);
            var cycles = long.Parse(printed[0], CultureInfo.InvariantCulture);
            if (cycles != cosim.Json.GetProperty("cycles").GetInt64())
                throw new InvalidOperationException($"The bare run took {cycles} cycles, so it is not the same run as the co-simulation.");
            rates.Add((cycles / double.Parse(printed[1], CultureInfo.InvariantCulture), cosim.CyclesPerSecond));
        }

        var (bareRate, cosimRate) = (
            Measurement.Median(rates.Select(rate => rate.Bare)),
            Measurement.Median(rates.Select(rate => rate.Cosim))
        );
        Console.WriteLine($"cosim: {cosimRate:N0} cycles/s, bare Verilator {bareRate:N0}; ratio {cosimRate / bareRate:F2}");
    }

    private static void WriteRequests(SystemDescription system, string path)
    {
        using var workload = new RandomTraffic(new(system, Accesses, Seed: 1));
        using var writer = new BinaryWriter(File.Create(path));
        for (var processor = 0; processor < system.Nodes; processor++)
        {
            for (var i = 0; i < workload.CountOf(processor); i++)
            {
                var (access, gap, hold, _) = workload.Request(processor, i);
                writer.Write(access.Data);
                writer.Write(access.Address);
                writer.Write([(byte)access.Op, access.Strobes, gap, hold]);
            }
        }
    }
}
