namespace HwGen.Spec;

/// <summary>What must hold of the rows of a table that uses a bus.</summary>
internal static class BusChecks
{
    public static IEnumerable<string> Declarations(Protocol protocol)
    {
        if (protocol.Bus is not { } bus)
            yield break;
        if (protocol.Rac is null && protocol.HasNetwork)
            yield return "it has both a bus and classes of a network. Use one of them.";
        foreach (
            var unused in bus.Commands.Messages.Except(
                protocol.Controllers.SelectMany(table => table.Rows).SelectMany(row => row.Sends).Select(send => send.Message)
            )
        )
        {
            yield return $"no row requests the command {unused}. Remove it, or request it.";
        }
    }

    public static IEnumerable<string> Of(Protocol protocol, Controller controller, Row row)
    {
        var snooped = row.Triggers.OfType<Message>().Where(message => message.Class.Route == Route.Snoop).ToList();
        if (row.Sends.Find(send => send.Message.Class.Route == Route.Snoop) is { } direct)
            yield return $"sends {direct.Message}, which only the bus can. Put a command on the bus with Request.";
        if (
            protocol.Bus is not null
            && protocol.Rac is null
            && controller == protocol.Home
            && row.Terms.Any(term => term == Node.Self || term == Node.Home)
        )
        {
            yield return "names its own node, but a memory module on a bus is no node. Use Sender, which is the master.";
        }

        if (protocol.Rac is null && controller == protocol.Home && row.Sends.Exists(send => send.Message.Class.Route == Route.Command))
            yield return "requests the bus, but a memory module is never a master. Let it answer a cache's command.";
        if (snooped.Count == 0)
            yield break;

        if (row.Kind == RowKind.Stall || row.Keeps)
            yield return $"makes {snooped[0]} wait, which would hold the bus. Handle it; a command can be answered with Retry.";
        if (row.Kind != RowKind.Fire)
            yield break;
        if (snooped.Exists(message => message.IsCommand) && !row.Triggers.All(trigger => trigger is Message { IsCommand: true }))
            yield return "handles a command, which is answered, and another trigger, which is not. Split the row.";
        if (snooped[0].IsCommand && controller.IsCache && row.Performs)
            yield return "performs an access while the others have yet to answer. Perform it on Done or Data.";
        if (protocol.Rac is null && controller.HasTransactionTable && row.MayOpenTransaction)
            yield return "may have to wait for a transaction entry, which would hold the bus. Use line fields in place of transaction fields.";
    }
}
