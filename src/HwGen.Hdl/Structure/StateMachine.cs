using System.Runtime.CompilerServices;

namespace HwGen.Hdl;

/// <summary>A state register over a C# enum, and what happens in each state.</summary>
/// <typeparam name="TState">The states.</typeparam>
public sealed class StateMachine<TState>
    where TState : struct, Enum
{
    private readonly SwitchCases _cases;

    internal StateMachine(Circuit circuit, Value state) => (_cases, State) = (circuit.Switch(state), state);

    /// <summary>The present state.</summary>
    public Value State { get; }

    /// <summary>1 while the machine is in <paramref name="state"/>.</summary>
    public Value Is(TState state) => State == state;

    /// <summary>Applies the assignments in <paramref name="body"/> while the machine is in <paramref name="state"/>.</summary>
    public void In(TState state, Action body) => _cases.Case(state, body);

    /// <summary>Changes state at the next clock edge.</summary>
    public void Goto(TState state, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) => State.Assign(state, file, line);
}
