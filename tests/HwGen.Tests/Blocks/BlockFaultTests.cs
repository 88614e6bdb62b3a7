using HwGen.Model;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>Each checker of blocks catches a fault.</summary>
public sealed class BlockFaultTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public static TheoryData<string, string, string, string> Faults =>
        new()
        {
            { "futurebus-arbiter block.ports=3", "futurebus_arbiter_competitor", @"(assign is_left = )[^;]*", "${1}competing_q" },
            { "round-robin-arbiter", "round_robin_arbiter", @"(assign later = )[^;]*", "${1}request_i" },
            { "ilink-arbiter", "ilink_arbiter", @"(assign target_busy = )[^;]*", "${1}1'b0" },
            { "multibus block.command_bits=2 block.reply_bits=2", "multibus_memory", @"(assign refuses = )[^;]*", "${1}1'b0" },
            { "hipi-bus block.data_bits=8 block.requesters=2", "hipi_bus", @"(assign dbinh = )[^;]*", "${1}1'b0" },
            { "combining-switch block.ports=2 block.entries=1", "combining_switch", @"(assign has_room = )[^;]*", "${1}1'b1" },
        };

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task APlantedFaultFailsItsProofWithAWaveformAndItsCosimulation(
        string design,
        string module,
        string pattern,
        string replacement
    )
    {
        await Examples.PlantAsync(design, _folder["rtl"], module, pattern, replacement);
        string[] edited = [.. Examples.Arguments(design), "--rtl", _folder["rtl"], "--json"];

        var proof = await CommandResult.Of(["check", .. edited, "--waves", _folder["a.vcd"]]);
        Assert.True(proof.Status == 1, proof.Error);
        Assert.Contains("This property fails in cycle", proof.Error, StringComparison.Ordinal);
        var waves = await File.ReadAllTextAsync(_folder["a.vcd"]);
        Assert.Contains("u_design", waves, StringComparison.Ordinal);
        Assert.InRange(waves.Split("\n#").Length, proof.Json.GetProperty("failure").GetProperty("cycle").GetInt32() + 1, 1000);

        var run = await CommandResult.Of(["cosim", .. edited, "--sim", "icarus", "--ops", "3000"]);
        Assert.Equal(1, run.Status);
        Assert.Contains("differs from the model's", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AnArbiterThatNeverGrantsIsNoPass()
    {
        await Examples.PlantAsync("round-robin-arbiter", _folder["rtl"], "round_robin_arbiter", @"(assign grant_o = )[^;]*", "${1}4'd0");
        var proof = await CommandResult.Of([
            "check",
            .. Examples.Arguments("round-robin-arbiter"),
            "--rtl",
            _folder["rtl"],
            "--waves",
            _folder["a.vcd"],
        ]);
        Assert.Equal(1, proof.Status);
        Assert.Contains("some port is granted", proof.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ASumThatFitsNoSerialOrderIsCaught()
    {
        var block = (Spec.CombiningSwitchDescription)Examples.Block("combining-switch");
        var traffic = new CombiningTraffic(block, new Unsplit(BlockModel.Create(block)), new(1), null);
        Assert.Contains("fit no serial order", BlockCosimulator.Simulate(traffic, 5000).Failure?.Message, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>Hands every port the memory's own reply, as figure 5.6 of O'Krafka's thesis does.</summary>
    private sealed class Unsplit : BlockModel
    {
        private readonly BlockModel _sound;

        public Unsplit(BlockModel sound)
        {
            _sound = sound;
            Inputs.AddRange(sound.Inputs);
            Outputs.AddRange(sound.Outputs);
        }

        protected override void Run()
        {
            _sound.Step();
            this["reply_data"][0] = this["memory_reply_data"][0];
        }
    }
}
