using System.Runtime.InteropServices;
using HwGen.Model;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>
/// Proves a run sequentially consistent. It is told only whose turn it is, replays the requests seen at the ports on one flat
/// memory in that order, and compares the responses seen at the ports. A wrong hint can fail a run but never pass one.
/// </summary>
internal sealed class SerialOrderChecker(SystemDescription system)
{
    private readonly Dictionary<uint, ulong> _memory = [];
    private readonly Queue<Access>[] _waiting = [.. Enumerable.Range(0, system.Nodes).Select(_ => new Queue<Access>())];
    private readonly Queue<ulong>[] _results = [.. Enumerable.Range(0, system.Nodes).Select(_ => new Queue<ulong>())];

    public void Accepted(int processor, Access access)
    {
        if (access.TouchesMemory(system))
            _waiting[processor].Enqueue(access);
    }

    public void Performed(int processor)
    {
        var access = _waiting[processor].Dequeue();
        ref var word = ref CollectionsMarshal.GetValueRefOrAddDefault(_memory, access.Address / (uint)system.WordBytes, out _);
        _results[processor].Enqueue(word);
        word = access.Apply(word);
    }

    public void Answered(int processor, Access access, Response response)
    {
        if (!access.TouchesMemory(system))
            return;
        if (!_results[processor].TryDequeue(out var expected))
        {
            throw new DesignFaultException(
                $"Processor {processor}'s {access} was answered before it took effect.",
                "no response yet",
                $"{response}"
            )
            {
                Node = processor,
                Address = access.Address,
            };
        }

        if (access.Reads && response.Data != expected)
        {
            throw new DesignFaultException(
                $"Processor {processor}'s {access} did not read the latest write.",
                $"0x{expected:x}",
                $"{response}"
            )
            {
                Node = processor,
                Address = access.Address,
            };
        }
    }
}
