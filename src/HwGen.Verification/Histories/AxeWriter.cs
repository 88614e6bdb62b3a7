using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Writes runs as Axe histories. An address is the number of a word. Every store must write a whole word, with a new value.</summary>
internal sealed class AxeWriter
{
    public const string Header = "# HwGen history";

    private readonly TextWriter _file;
    private readonly SystemDescription _system;

    public AxeWriter(TextWriter file, SystemDescription system)
    {
        (_file, _system) = (file, system);
        file.WriteLine($"{Header} of {system.Name}");
    }

    public void Add(FinishedAccess finished)
    {
        var (processor, access, response, start, end) = finished;
        if (!access.TouchesMemory(_system) && access.Op != AccessOp.Fence)
            return;
        var kind = access.Op switch
        {
            AccessOp.Load => StepKind.Load,
            AccessOp.Store => StepKind.Store,
            AccessOp.Fence => StepKind.Fence,
            _ => StepKind.Atomic,
        };
        var step = new HistoryStep(
            kind,
            0,
            processor,
            access.Address / (ulong)_system.WordBytes,
            response.Data,
            access.Apply(response.Data),
            -1
        );

        // Axe's stores have no response.
        _file.WriteLine($"{step} @ {start}:{(kind == StepKind.Store ? "" : end)}");
    }

    public void EndRun() => _file.WriteLine("check");
}
