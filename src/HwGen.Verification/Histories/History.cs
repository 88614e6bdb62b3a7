namespace HwGen.Verification;

internal enum MemoryModel
{
    Sc,
    Tso,
}

internal enum StepKind : byte
{
    Load,
    Store,
    Atomic,
    Fence,

    /// <summary>The value at an address after everything else.</summary>
    Final,
}

/// <summary>A line of a history. <paramref name="Time"/> is a guess at when it took effect, or -1; it guides the search but never decides a verdict.</summary>
internal readonly record struct HistoryStep(StepKind Kind, int Line, int Thread, ulong Address, ulong Read, ulong Written, long Time)
{
    public bool Reads => Kind is StepKind.Load or StepKind.Atomic or StepKind.Final;

    public bool Writes => Kind is StepKind.Store or StepKind.Atomic;

    public override string ToString() =>
        Kind switch
        {
            StepKind.Load => $"{Thread}: M[{Address}] == {Read}",
            StepKind.Store => $"{Thread}: M[{Address}] := {Written}",
            StepKind.Atomic => $"{Thread}: {{ M[{Address}] == {Read}; M[{Address}] := {Written} }}",
            StepKind.Fence => $"{Thread}: sync",
            _ => $"final M[{Address}] == {Read}",
        };
}
