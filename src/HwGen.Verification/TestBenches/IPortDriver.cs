using System.Numerics;
using HwGen.Hdl;

namespace HwGen.Verification;

/// <summary>A running simulation, as a test bench needs it. Values are bit patterns, never negative.</summary>
internal interface IPortDriver : IDisposable
{
    void Set(Signal input, BigInteger bits);

    /// <summary>Null if any bit is X or Z.</summary>
    BigInteger? Read(Signal port);

    void Step();

    void Reset(int cycles);
}
