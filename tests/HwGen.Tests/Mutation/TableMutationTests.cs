using HwGen.Spec;
using HwGen.Verification;
using Xunit.Abstractions;

namespace HwGen.Tests;

/// <summary>Changes each row of ccnuma in turn: its next state, and then each action dropped.</summary>
public class TableMutationTests(ITestOutputHelper log)
{
    private const string ZeroIsOne = "the same protocol: the field starts as 0, and guards ask only whether it is above 1";

    private static readonly Dictionary<string, string> Explained = new()
    {
        ["home.read does not set awaited"] = ZeroIsOne,
        ["home.upgrade_alone does not set awaited"] = ZeroIsOne,
        ["home.write_alone does not set awaited"] = ZeroIsOne,
        ["home.accept_write_back goes to S"] = "the same protocol: S without sharers behaves as U",
        ["cache.upgraded does not perform"] = "still correct: the store comes back and hits, before any forward can arrive",
    };

    [Fact]
    public void ARequestIsRefusedTwiceThenInsistsAndUsesItsGrant() => Assert.True(IsFair(Systems.Example()));

    [Fact]
    [Trait(Repository.Duration, Repository.Long)]
    public Task MutantsOfTheTableAreCaught() =>
        Campaign.RunAsync(
            [
                .. Protocols
                    .Ccnuma()
                    .Controllers.SelectMany(table =>
                        table
                            .Rows.Where(row => row.Kind == RowKind.Fire)
                            .SelectMany(row =>
                                Changes(table, row)
                                    .Select(change => new Mutant($"{table.Name}.{row.Name} {change.Name}", () =>
                                        TryAsync(protocol =>
                                            change.Apply(
                                                protocol.Controllers[table.Index],
                                                protocol.Controllers[table.Index].Rows[row.Index]
                                            )
                                        )
                                    ))
                            )
                    ),
            ],
            sampleStep: 3,
            Explained,
            log
        );

    private static IEnumerable<(string Name, Action<Controller, Row> Apply)> Changes(Controller original, Row row)
    {
        var other = ((row.Next ?? row.States[0]).Index + 1) % original.States.Count;
        yield return ($"goes to {original.States[other]}", (table, changed) => changed.Next = table.States[other]);
        foreach (var (i, send) in row.Sends.Index())
            yield return ($"does not send {send.Message}", (_, changed) => changed.Sends.RemoveAt(i));
        foreach (var (i, update) in row.Updates.Index())
            yield return ($"does not set {update.Field.Name}", (_, changed) => changed.Updates.RemoveAt(i));
        if (row.Fills)
            yield return ("does not fill", (_, changed) => changed.Fills = false);
        if (row.Performs)
            yield return ("does not perform", (_, changed) => changed.Performs = false);
    }

    private static async Task<string?> TryAsync(Action<Protocol> change)
    {
        var system = Systems.Example();
        change(system.Protocol);
        return Record.Exception(system.Validated) is ProtocolException ? "the table checks"
            : !CheckedRun.Simulate(system, Systems.Random(system, 50_000)).Passed ? "random traffic on the golden model"
            : !IsFair(system) ? "the rules against starvation"
            : !(await ProtocolChecker.CheckAsync(system.Protocol, new())).Passed ? "Rumur"
            : null;
    }

    /// <summary>Starvation and needless waiting break no safety property, so the rules against them are checked by themselves.</summary>
    private static bool IsFair(SystemDescription system)
    {
        var refusals = new int[system.Nodes];
        var hasGrant = new bool[system.Nodes];
        var (holds, insisted) = (true, 0);
        var listener = new RunListener
        {
            Firing = (decision, _) =>
            {
                if (decision.Controller.Table.IsCache)
                {
                    ref var unused = ref hasGrant[decision.Controller.Node];
                    holds &= !(unused && decision.Packet is null && !decision.Row.Performs);
                    unused = (unused || decision.Trigger.Name is "CRDp" or "ERDp" or "INVp") && !decision.Row.Performs;
                }

                if (decision.Packet is not { Kind.Name: "CRDq" or "ERDq" or "INVq" } request)
                    return;
                ref var count = ref refusals[request.Source.Node];
                holds &= request.Fields[0].IsZero == (count < 2);
                insisted += count == 2 ? 1 : 0;
                count = decision.Row.Name.StartsWith("refuse", StringComparison.Ordinal) ? count + 1 : 0;
            },
        };
        return CheckedRun.Simulate(system, Systems.Random(system, 20_000), listener).Passed && holds && insisted > 100;
    }
}
