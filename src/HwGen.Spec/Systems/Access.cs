namespace HwGen.Spec;

/// <summary>The operation codes of a native processor port. Any other code is answered with an error.</summary>
internal enum AccessOp : byte
{
    Load,
    Store,
    Fence,
    Swap,
    FetchAdd,

    /// <summary>Only in a cluster: fetch the line into the node, to be read or to be written, without waiting for it.</summary>
    Prefetch,
    PrefetchToWrite,

    /// <summary>Return the line to its home. Only a range unit has the fifth bit to say so.</summary>
    PutMemory = 16,
}

/// <summary>A request at a processor port. <paramref name="Strobes"/> has a bit for each byte to be written.</summary>
internal readonly record struct Access(AccessOp Op, uint Address, ulong Data = 0, byte Strobes = 0)
{
    public bool Reads => Op is AccessOp.Load or AccessOp.Swap or AccessOp.FetchAdd;

    public bool Writes => Op is AccessOp.Store or AccessOp.Swap or AccessOp.FetchAdd;

    /// <summary>The bits that the strobes select.</summary>
    public ulong Mask =>
        ((((((Strobes * 0x0101010101010101UL) & 0x8040201008040201UL) + 0x7f7f7f7f7f7f7f7fUL) >> 7) & 0x0101010101010101UL)) * 0xff;

    public bool IsError(SystemDescription system) =>
        Op is not (AccessOp.Fence or AccessOp.PutMemory)
        && (Op > (system.IsClustered ? AccessOp.PrefetchToWrite : AccessOp.FetchAdd) || Address >= system.MemoryBytes);

    public bool TouchesMemory(SystemDescription system) => (Reads || Writes) && Address < system.MemoryBytes;

    /// <summary>What the request is to the table; null if the port answers it alone.</summary>
    public Trigger? TriggerIn(SystemDescription system) =>
        Op switch
        {
            _ when Op == AccessOp.Fence || IsError(system) => null,
            _ when Address >= system.CachedBytes => Op > AccessOp.FetchAdd ? null : Trigger.Uncached,
            AccessOp.Load => Trigger.Load,
            AccessOp.PutMemory => Trigger.PutMemory,
            AccessOp.Prefetch => Trigger.Prefetch,
            AccessOp.PrefetchToWrite => Trigger.PrefetchToWrite,
            _ => Reads && system.Protocol.Options.LocksAtomics ? Trigger.Atomic : Trigger.Store,
        };

    /// <summary>What the word holds after this access.</summary>
    public ulong Apply(ulong word) => Writes ? (word & ~Mask) | ((Op == AccessOp.FetchAdd ? word + Data : Data) & Mask) : word;

    public override string ToString() =>
        Op switch
        {
            AccessOp.Load => $"load 0x{Address:x}",
            AccessOp.Fence => "fence",
            > AccessOp.FetchAdd => $"operation {(int)Op} at 0x{Address:x}",
            _ =>
                $"{(Op == AccessOp.FetchAdd ? "fetch-and-add" : Op == AccessOp.Swap ? "swap" : "store")} 0x{Address:x} (data 0x{Data:x}, strobes 0x{Strobes:x})",
        };
}

/// <summary>A response at a processor port. The data is 0 unless the request reads.</summary>
internal readonly record struct Response(ulong Data, bool IsError = false)
{
    public override string ToString() => IsError ? $"an error (data 0x{Data:x})" : $"0x{Data:x}";
}

/// <summary>A request, and how the processor that makes it behaves.</summary>
/// <param name="Access">The request.</param>
/// <param name="Gap">Idle cycles between its acceptance and the next request.</param>
/// <param name="Hold">Cycles from its acceptance during which the processor takes no response, unless it is holding off already.</param>
/// <param name="Turn">If given, the request waits until this many responses have been taken in the whole system.</param>
internal readonly record struct Stimulus(Access Access, byte Gap = 0, byte Hold = 0, uint? Turn = null)
{
    /// <summary>The processor waits for the response, and only then does the gap begin.</summary>
    public bool Blocks { get; init; }
}
