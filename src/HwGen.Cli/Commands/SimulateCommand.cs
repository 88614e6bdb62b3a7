using HwGen.Verification;

namespace HwGen.Cli;

internal sealed class SimulateCommand() : RunCommand("simulate", "Run a system's golden model, or a block's model, alone")
{
    public override string Usage => "mine.toml --trace app.trace.gz --serial";

    protected override CosimOptions? Hardware(Invocation invocation) => null;
}
