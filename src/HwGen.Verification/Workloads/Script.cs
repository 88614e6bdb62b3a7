using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>A workload given request by request. Processors past the end of the list stay idle.</summary>
internal sealed class Script(params IReadOnlyList<IReadOnlyList<Stimulus>> processors) : Workload
{
    public override long CountOf(int processor) => processor < processors.Count ? processors[processor].Count : 0;

    public override Stimulus Request(int processor, long index) => processors[processor][(int)index];
}
