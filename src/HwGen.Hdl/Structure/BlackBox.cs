using System.Runtime.CompilerServices;

namespace HwGen.Hdl;

/// <summary>
/// An existing Verilog module. Declare its ports under their exact names; they get no suffix. If the class also drives its
/// outputs, that logic is never emitted, but stands in for the module in the built-in simulator and in the search for loops.
/// </summary>
public abstract class BlackBox : Component
{
    /// <summary>Names the Verilog module, and the ports, if it has them, that take the clock and the active-high reset.</summary>
    protected BlackBox(
        string module,
        string? clockPort = null,
        string? resetPort = null,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0
    )
        : base("", module, file, line)
    {
        (ClockPort, ResetPort) = (clockPort, resetPort);
        foreach (var port in new[] { clockPort, resetPort }.OfType<string>().Where(port => !Identifiers.IsWellFormed(port)))
            Refuse($"'{port}' cannot be a Verilog name. Use letters, digits and '_', and start with a letter.");
    }

    internal string? ClockPort { get; }

    internal string? ResetPort { get; }

    internal List<VerilogFile> Sources { get; } = [];

    /// <summary>Verilog parameters that every instance gets, with their values as Verilog.</summary>
    internal OrderedDictionary<string, string> Settings { get; } = [];

    internal bool HasModel => Ports.Any(port => port.WasAssigned);

    /// <summary>Sets an integer parameter of the Verilog module.</summary>
    protected void SetParameter(string name, int value) => Set(name, $"{value}");

    /// <summary>Sets a string parameter of the Verilog module.</summary>
    protected void SetParameter(string name, string value) => Set(name, Layout.Quote(value));

    /// <summary>Adds the module's Verilog to the files of every design that uses it. Leave it out for a vendor's primitive.</summary>
    protected void AddSource(VerilogFile source)
    {
        if (source.Name == Path.GetFileName(source.Name) && Path.GetExtension(source.Name) is ".v" or ".sv" or ".vh" or ".svh")
            Sources.Add(source);
        else
            Refuse($"'{source.Name}' cannot name a Verilog file of the design. Use a name such as '{Name}.v', without a folder.");
    }

    private void Set(string name, string verilog)
    {
        if (Identifiers.IsWellFormed(name))
            Settings[name] = verilog;
        else
            Refuse($"'{name}' cannot name a parameter. Use letters, digits and '_', and start with a letter.");
    }
}
