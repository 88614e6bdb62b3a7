using System.Text.RegularExpressions;
using HwGen.Toolchain;

namespace HwGen.Tests;

/// <summary>Edits the generated Verilog as a user might, and runs it with --rtl.</summary>
public sealed class PlantedFaultTests : IDisposable
{
    private const string WrongNextState = @"(ROW_STORE_FILLED;[^:]*?next_state_o = )STATE_M";
    private const string SmallSettings = "system.nodes=3 system.memory=3KiB cache.size=256 system.line_bytes=16";
    private static readonly string[] Small = CommandResult.Set(SmallSettings);

    private readonly ScratchFolder _folder = new();

    private string Rtl => _folder["my rtl"];

    [Theory]
    [InlineData("a dropped invalidation", "home_table", @"(ROW_WRITE_SHARED;[^:]*?send_forward_o = )\w+", "${1}1'b0", "")]
    [InlineData("an ignored invalidation", "cache_table", @"(ROW_INVALIDATE;[^:]*?next_state_o = )STATE_I", "${1}STATE_S", "another state")]
    [InlineData("a wrong next state", "cache_table", WrongNextState, "${1}STATE_S", "another state")]
    [InlineData("a lost write-back", "home_table", @"(ROW_ACCEPT_WRITE_BACK;[^:]*?fill_o = )1'b1", "${1}1'b0", "wrong data")]
    [InlineData("a stuck port ready", "processor_port", @"(assign req_ready_o = )[^;]*", "${1}1'b0", "has accepted no request")]
    [InlineData("a stuck inbox ready", "forward_header_inbox", @"(assign in_ready_o = )[^;]*", "${1}1'b0", "never answered")]
    [InlineData("a wrong victim", "cache_tags", @"(assign victim = )", "${1}~", "another row")]
    [InlineData(
        "a forgotten sharer",
        "home_table",
        @"(ROW_READ;[^:]*?next_line_sharers_o = )\w+",
        "${1}3'd1 << sender_i",
        "other values in its fields"
    )]
    [InlineData("a wrong target", "cache_table", @"(send_reply_target_o = )message_requester_i", "${1}sender_i", "another message")]
    [InlineData(
        "a bit lost in the network",
        "reply_crossbar_output",
        @"(assign out_data_o = )([^;]*)",
        "${1}32'hfffffeff & (${2})",
        "received wrong data"
    )]
    [InlineData("a wrong sum", "cache_data", @"(assign sum = [^;]*?) \+", "${1} ^", "")]
    [InlineData("a wrong minimum", "cache_data", @"(assign is_minimum = )", "${1}1'b0 && ", "")]
    [InlineData("a reservation that outlives its line", "cache_data", @"(assign fails = )[^;]*", "${1}1'b0", "differently from the model")]
    [InlineData("an X in a response", "processor_port", @"(assign rsp_error_o = )[^;]*", "${1}1'bx", "X or Z")]
    [InlineData(
        "a response that does not wait",
        "processor_port",
        @"(assign rsp_valid_o = )([^;]*)",
        "${1}(${2}) && (rsp_ready_i || answer_valid_i)",
        "while it was held off"
    )]
    [InlineData("a raised error", "node", @"(assign error_o = )[^;]*", "${1}1'b1", "error output")]
    public async Task IcarusCatches(string fault, string module, string pattern, string replacement, string expected)
    {
        await PlantAsync(module, pattern, replacement);
        var result = await CosimAsync("icarus");
        Assert.True(result.Status == 1, $"Exit status {result.Status} for {fault}: {result.Error}");
        Assert.Contains(expected, result.Json.GetProperty("failure").GetProperty("message").GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task AFailureInVerilatorSaysWhereAndHowToSeeItAgain()
    {
        await PlantAsync("cache_table", WrongNextState, "${1}STATE_S");
        var result = await CosimAsync("verilator");

        Assert.Equal(1, result.Status);
        Assert.False(result.Json.GetProperty("passed").GetBoolean());
        Assert.Matches(
            @"(?s)cycle: +\d+\n  node: +\d\n  address: +0x[0-9a-f]+\n  row: +cache.store_filled\n  expected: M\n  actual: +S\n.*ERDq from node.*ERDp from node.*"
                + $"hwgen cosim .* --rtl '{Regex.Escape(Rtl)}' .*--waves ccnuma.vcd --waves-from \\d+\n",
            result.Error
        );
    }

    [Fact]
    public async Task AHarmlessEditPassesAndMayPrint()
    {
        await PlantAsync("home", "endmodule", "initial $display(\"hello from the home\");\nendmodule");
        Assert.Contains("hello from the home", (await CosimAsync("icarus")).Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("icarus")]
    [InlineData("verilator")]
    public async Task AnEditThatDoesNotCompileIsBadInput(string simulator)
    {
        await PlantAsync("home", "endmodule", "assign = ;\nendmodule");
        (await CosimAsync(simulator)).Refused(2, "cannot compile", Path.Combine(Rtl, "ccnuma_home.v:"));
    }

    [Fact]
    public async Task ASimulationThatEndsEarlyIsNoPass()
    {
        await PlantAsync("home", "endmodule", "initial #2000 $finish;\nendmodule");
        Assert.Equal(3, (await CosimAsync("icarus")).Status);
    }

    [Fact]
    public async Task AFolderOfAnotherConfigurationIsRefused()
    {
        (await CommandResult.Of("generate", Repository.Example, "-o", Rtl)).Succeeded();
        (await CosimAsync("icarus")).Refused(2, "generated with system.nodes = '4', but the configuration has '3'");
    }

    public void Dispose() => _folder.Dispose();

    private Task<CommandResult> CosimAsync(string simulator) =>
        CommandResult.Of([
            "cosim",
            Repository.Example,
            .. Small,
            "--rtl",
            Rtl,
            "--sim",
            simulator,
            "--ops",
            "1500",
            "--no-shrink",
            "--json",
        ]);

    private Task PlantAsync(string module, string pattern, string replacement) =>
        Examples.PlantAsync($"ccnuma {SmallSettings}", Rtl, $"ccnuma_{module}", pattern, replacement);
}
