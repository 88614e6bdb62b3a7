using System.Diagnostics;

namespace HwGen.Hdl;

internal readonly record struct SourceLocation(string File, int Line)
{
    /// <summary>The nearest caller outside this library. Operators take no caller arguments, and a stack walk is slow, so only faults use it.</summary>
    public static SourceLocation OfCaller()
    {
        var frame = new StackTrace(fNeedFileInfo: true)
            .GetFrames()
            .FirstOrDefault(frame =>
                frame.GetFileName() is not null && frame.GetMethod()?.DeclaringType?.Assembly != typeof(Value).Assembly
            );
        return new(frame?.GetFileName() ?? "unknown", frame?.GetFileLineNumber() ?? 0);
    }

    public override string ToString() => $"{Path.GetFileName(File)}:{Line}";
}

internal sealed record Diagnostic(SourceLocation Location, string Message)
{
    public override string ToString() => $"{Location}: {Message}";
}
