using System.CommandLine;
using HwGen.Spec;
using HwGen.Verification;

namespace HwGen.Cli;

internal sealed class CosimCommand : RunCommand
{
    private readonly SimulatorOption _simulator = new();
    private readonly Option<string> _rtl;
    private readonly Option<string> _waves;
    private readonly Option<long?> _wavesFrom;

    public CosimCommand()
        : base("cosim", "Run a system's Verilog against the golden model and the memory checker")
    {
        Add(_simulator);
        _rtl = Declare(SimulatorOption.Rtl());
        _waves = Declare(new Option<string>("--waves") { Description = "Write a waveform", HelpName = "FILE.vcd" });
        _wavesFrom = DeclareCount("--waves-from", "The cycle at which the waveform starts [default: 0]", least: 0);
    }

    protected override RunTarget Target(Invocation invocation, SystemDescription system)
    {
        var simulator = _simulator.Choose(invocation, needsVerilog: invocation.Get(_rtl) is not null);
        var options = new CosimOptions(simulator)
        {
            RtlFolder = invocation.Get(_rtl),
            Waves = ChooseWaves(invocation),
            Log = invocation.Error.WriteLine,
        };
        return new(simulator.Name(), simulator == Simulator.Icarus ? 10_000 : 100_000, async () =>
        {
            var cosimulator = await Cosimulator.BuildAsync(system, options, invocation.Cancellation);
            return (workload, listener) => cosimulator.RunAsync(workload, listener, invocation.Cancellation);
        })
        { RunsOnce = options.Waves is not null, ToInspect = failure => options.Waves is null ? [_waves.Name, $"{system.Name}.vcd", _wavesFrom.Name, $"{failure.FirstRelevantCycle}"] : [] };
    }

    private Waves? ChooseWaves(Invocation invocation)
    {
        if (invocation.Get(_waves) is not { } path)
        {
            return invocation.Get(_wavesFrom) is null
                ? null
                : throw new InputException("--waves-from only says where a waveform starts. Add --waves FILE.vcd.");
        }

        if (!path.EndsWith(".vcd", StringComparison.OrdinalIgnoreCase) || Directory.Exists(path))
        {
            throw new InputException(
                $"--waves: {InputException.Quote(path)} would be replaced by a VCD file. Give a file name that ends in .vcd."
            );
        }

        return Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))
            ? new(Path.GetFullPath(path), invocation.Get(_wavesFrom) ?? 0)
            : throw new InputException(
                $"--waves: there is no folder {InputException.Quote(Path.GetDirectoryName(path))}. Create it, or choose another path."
            );
    }
}
