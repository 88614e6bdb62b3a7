namespace HwGen.Verification;

internal enum TraceOp
{
    Read,
    Write,

    /// <summary>A read, and then a write of the same bytes.</summary>
    Modify,

    /// <summary>The address is a number of cycles without an access.</summary>
    Idle,

    /// <summary>An instruction fetch, or something else that the data caches do not see.</summary>
    Other,
}

/// <summary>One line of a trace. The processor is null in a file that belongs to one processor, and a size of 0 is the word at the address.</summary>
internal readonly record struct TraceRecord(int? Processor, TraceOp Op, ulong Address, int Size = 0);

internal enum TraceFormat
{
    Plain,
    Idle,
    Din,
    Lackey,
    Csv,
}
