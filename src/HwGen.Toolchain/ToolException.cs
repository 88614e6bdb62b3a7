namespace HwGen.Toolchain;

/// <summary>An outside tool is missing or broke.</summary>
public sealed class ToolException : Exception
{
    internal ToolException(string message)
        : base(message) { }

    /// <summary>What the tool said, if it ran and refused the Verilog that it was given.</summary>
    internal string? VerilogErrors { get; init; }
}
