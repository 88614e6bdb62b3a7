namespace HwGen.Hdl;

/// <summary>The circuit is not valid hardware. The message has a line per fault, with its place in the C# source and the fix.</summary>
public sealed class ElaborationException : Exception
{
    internal ElaborationException(IEnumerable<Diagnostic> faults)
        : base(
            string.Join(
                '\n',
                faults.Distinct().OrderBy(fault => fault.Location.File, StringComparer.Ordinal).ThenBy(fault => fault.Location.Line)
            )
        )
    { }
}
