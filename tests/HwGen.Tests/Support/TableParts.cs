using HwGen.Spec;

namespace HwGen.Tests;

/// <summary>Finds parts of a finished table by name, so that tests can plant faults in it.</summary>
internal static class TableParts
{
    public static Row Row(this Controller controller, string name) => controller.Rows.Single(row => row.Name == name);

    public static State State(this Controller controller, string name) => controller.States.Single(state => state.Name == name);

    public static Message Message(this Protocol protocol, string name) =>
        protocol.Classes.SelectMany(declared => declared.Messages).Single(message => message.Name == name);
}
