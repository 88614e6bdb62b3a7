namespace HwGen.Hdl;

/// <summary>Stands where an expression could not be built, so that construction goes on and one run reports every fault.</summary>
internal sealed class Mistake(Shape shape, string message, params Value[] operands) : Value(shape)
{
    public Value[] Operands { get; } = operands;

    /// <summary>A fault that only follows from an earlier one reports the earlier one.</summary>
    public Diagnostic Diagnostic { get; private set; } =
        operands.OfType<Mistake>().FirstOrDefault()?.Diagnostic ?? new(SourceLocation.OfCaller(), message);

    /// <summary>Without debug symbols a stack walk finds no line, and the assignment's is the nearest known.</summary>
    public Diagnostic Locate(SourceLocation assignment) =>
        Diagnostic = Diagnostic.Location.Line == 0 ? Diagnostic with { Location = assignment } : Diagnostic;
}
