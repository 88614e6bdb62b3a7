using HwGen.Spec;
using HwGen.Toolchain;
using HwGen.Verification;

namespace HwGen.Tests;

public class WeakModelTests
{
    private const string MessagePassing = "MOV [x],$1 | MOV EAX,[y] ;\n| ;\nMOV [y],$1 | MOV EBX,[x] ;\nexists (1:EAX=1 /\\ 1:EBX=0)";
    private const string Fenced = "MOV [x],$1 | MOV EAX,[y] ;\nMFENCE | ;\nMOV [y],$1 | MOV EBX,[x] ;\nexists (1:EAX=1 /\\ 1:EBX=0)";
    private const string ReadsBackwards = "MOV [x],$1 | MOV EAX,[x] ;\n| MOV EBX,[x] ;\nexists (1:EAX=1 /\\ 1:EBX=0)";
    private const string PassedOn =
        "MOV [x],$1 | MOV EAX,[x] | MOV EAX,[y] ;\n| MOV [y],$1 | MOV EBX,[x] ;\nexists (1:EAX=1 /\\ 2:EAX=1 /\\ 2:EBX=0)";

    [Theory]
    [InlineData(MessagePassing, "Release")]
    [InlineData(Fenced, "")]
    [InlineData(ReadsBackwards, "")]
    [InlineData(PassedOn, "Processor Release")]
    public void AnOutcomeIsAllowedByJustTheseModels(string body, string models)
    {
        using var folder = new ScratchFolder();
        var threads = string.Join(" | ", body.Split('\n')[0].Split('|').Select((_, thread) => $"P{thread}"));
        File.WriteAllText(folder["a.litmus"], $"X86 a\n{{ }}\n{threads} ;\n{body}\n");
        var test = LitmusReader.Read(folder["a.litmus"]);
        bool Allows(Consistency model) =>
            test.Allowed(model, default).Any(state => test.Condition(variable => state.Values[test.Variables.IndexOf(variable)]));
        Assert.Equal(models, string.Join(' ', Enum.GetValues<Consistency>().Where(Allows)));
    }

    [Fact]
    public async Task AFenceThatDoesNotWaitForAcknowledgementsIsCaught()
    {
        var system = Examples.System("ccnuma system.protocol=dash system.consistency=release network.delay=[0,100,0]");
        (await Systems.CosimulateAsync(system, Simulator.Builtin, Systems.Random(system, 30_000))).Passed();
        system.Protocol.Cache.HoldsFences = false;
        var failure = (await Systems.CosimulateAsync(system, Simulator.Builtin, Systems.Random(system, 30_000))).Failure;
        Assert.Contains("may no longer see", failure?.Message, StringComparison.Ordinal);
    }
}
