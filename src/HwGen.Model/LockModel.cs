using HwGen.Spec;

namespace HwGen.Model;

/// <summary>The queued locks, as their ports show them. With the model alone it also decides who is next.</summary>
internal sealed class LockModel(SystemDescription system)
{
    private readonly Queue[] _locks = [.. Enumerable.Range(0, system.Ports.Locks).Select(_ => new Queue())];

    /// <summary>A processor's locks are its own business, so their responses are known beforehand.</summary>
    public Response ResponseTo(int processor, Access access) =>
        new(0, IsError: QueueOf(access)?.Holders.Contains(processor) != access.Writes);

    /// <summary>A lock may pass on from here, although its holder has yet to hear of that.</summary>
    public void Accepted(int processor, Access access)
    {
        if (access.Writes && !ResponseTo(processor, access).IsError)
            QueueOf(access)!.Owner = null;
    }

    /// <summary>Whether a processor's oldest request can be answered. If not, it joins the queue.</summary>
    public bool IsServed(int processor, Access access)
    {
        if (access.Writes || ResponseTo(processor, access).IsError)
            return true;
        var queue = QueueOf(access)!;
        queue.Waiting.Add(processor);
        if (queue.Holders.Count > 0)
            return false;
        if (queue.Batch.Count == 0)
        {
            var groups = queue.Waiting.ToLookup(waiter => waiter / system.ProcessorsPerGroup);
            queue.Group = groups.Select(group => group.Key).FirstOrDefault(group => group > queue.Group, groups.First().Key);
            queue.Batch.UnionWith(groups[queue.Group]);
        }

        return queue.Batch.Min == processor;
    }

    public Response Answer(int processor, Access access)
    {
        var response = ResponseTo(processor, access);
        if (response.IsError)
            return response;
        var queue = QueueOf(access)!;
        if (access.Writes)
        {
            queue.Holders.Remove(processor);
            return response;
        }

        if (queue.Owner is { } owner)
        {
            throw new DesignFaultException(
                $"Processor {processor} got lock {access.LockIn(system)}.",
                "it to be free",
                $"processor {owner} has it"
            );
        }

        queue.Owner = processor;
        queue.Holders.Add(processor);
        queue.Waiting.Remove(processor);
        queue.Batch.Remove(processor);
        return response;
    }

    private Queue? QueueOf(Access access) => _locks.ElementAtOrDefault(access.LockIn(system)!.Value);

    private sealed class Queue
    {
        /// <summary>The owner, and those whose release has not been answered.</summary>
        public HashSet<int> Holders { get; } = [];
        public int? Owner { get; set; }
        public SortedSet<int> Waiting { get; } = [];
        public SortedSet<int> Batch { get; } = [];
        public int Group { get; set; } = -1;
    }
}
