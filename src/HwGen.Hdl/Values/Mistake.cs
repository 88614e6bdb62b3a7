namespace HwGen.Hdl;

/// <summary>Stands where an expression could not be built, so that construction goes on and one run reports every fault.</summary>
internal sealed class Mistake(Shape shape, string message, params Value[] operands) : Value(shape)
{
    /// <summary>A fault that only follows from an earlier one reports the earlier one.</summary>
    public Diagnostic Diagnostic { get; } = operands.OfType<Mistake>().FirstOrDefault()?.Diagnostic ?? new(SourceLocation.OfCaller(), message);
}
