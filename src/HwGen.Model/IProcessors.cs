using HwGen.Spec;

namespace HwGen.Model;

/// <summary>The far side of the processor ports: where requests come from, and who is told what happens to them.</summary>
internal interface IProcessors
{
    /// <summary>A processor's next request, or null when it has made its last.</summary>
    Stimulus? Next(int processor);

    void Accepted(int processor, Access access, long cycle);

    void Answered(int processor, Response response, long cycle);

    /// <summary>Throws if a processor has waited too long.</summary>
    void CheckProgress(long cycle);
}
