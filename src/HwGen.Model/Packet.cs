using HwGen.Spec;

namespace HwGen.Model;

/// <summary>A message on its way.</summary>
internal sealed class Packet(Message kind, int line, ControllerModel source, int target, Datum[] fields, ulong[]? data)
{
    public Message Kind => kind;

    public int Line => line;

    public ControllerModel Source => source;

    public int Target => target;

    /// <summary>A value for each of the protocol's message fields; 0 for those that this message does not carry.</summary>
    public Datum[] Fields => fields;

    public ulong[]? Data => data;

    public long SentAt { get; set; }

    public bool IsFromEviction { get; init; }

    public static string Describe(Message kind, int source, int target, Datum[] fields) =>
        $"{kind}{(kind.Fields.Count > 0 ? $"({FieldText.Of(kind.Fields, fields)})" : "")} from node {source} to node {target}";

    public override string ToString() => Describe(kind, source.Node, target, fields);
}

internal static class FieldText
{
    public static string Of(IEnumerable<Field> fields, Datum[] values) =>
        string.Join(
            ", ",
            fields.Select(field =>
                $"{field.Name} = "
                + field.Type switch
                {
                    FieldType.Flag => values[field.Index].IsZero ? "false" : "true",
                    FieldType.NodeSet => $"{{{string.Join(", ", values[field.Index].Members())}}}",
                    _ => $"{values[field.Index].Number}",
                }
            )
        );
}
