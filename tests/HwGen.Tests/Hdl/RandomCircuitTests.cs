using System.Globalization;
using System.Numerics;
using HwGen.Hdl;
using HwGen.Verification;

namespace HwGen.Tests;

/// <summary>HWGEN_RANDOM_CIRCUITS sets how many circuits are tried. They are built in batches, since a build costs more than a circuit.</summary>
public class RandomCircuitTests
{
    private const int Batch = 100;
    private const int Cycles = 12;

    public static TheoryData<int> FirstSeeds =>
        [
            .. Enumerable
                .Range(
                    0,
                    (
                        int.Parse(Environment.GetEnvironmentVariable("HWGEN_RANDOM_CIRCUITS") ?? "200", CultureInfo.InvariantCulture)
                        + Batch
                        - 1
                    ) / Batch
                )
                .Select(batch => batch * Batch),
        ];

    [Theory]
    [MemberData(nameof(FirstSeeds))]
    public Task RandomCircuitsAreLintClean(int firstSeed) => Lint.RequireSilenceAsync(Verilog.Emit(new Rack(firstSeed)));

    [Theory]
    [MemberData(nameof(FirstSeeds))]
    public Task RandomCircuitsAgreeWithPlainArithmeticOnEverySimulator(int firstSeed) =>
        Task.WhenAll(Enum.GetValues<Simulator>().Select(simulator => Task.Run(() => Compare(new(firstSeed), simulator))));

    private static void Compare(Rack rack, Simulator simulator)
    {
        using var bench = new TestBench(rack, simulator);
        var random = new SeededRandom(1);
        for (var cycle = 0; cycle < Cycles; cycle++)
        {
            BigInteger[] inputs = [.. rack.Inputs.Select(_ => RandomCircuit.Bits(random, RandomCircuit.Widest))];
            foreach (var (port, bits) in rack.Inputs.Zip(inputs))
                bench.Set(port, bits);
            foreach (var (circuit, outputs) in rack.Circuits)
            {
                circuit.Evaluate(inputs);
                foreach (var (i, (_, expected)) in circuit.Outputs.Index())
                {
                    Assert.Equal(
                        $"{simulator} {circuit.Circuit.Name} out{i} cycle {cycle}: {expected()}",
                        $"{simulator} {circuit.Circuit.Name} out{i} cycle {cycle}: {bench.Read(outputs[i])}"
                    );
                }

                circuit.Step();
            }

            bench.Step();
        }
    }

    /// <summary>A batch of circuits that take their inputs from the low bits of the same wide ports.</summary>
    private sealed class Rack : Circuit
    {
        public Rack(int firstSeed)
            : base("")
        {
            Inputs = [.. Enumerable.Range(0, RandomCircuit.InputCount).Select(i => Input($"in{i}", RandomCircuit.Widest))];
            foreach (var circuit in Enumerable.Range(firstSeed, Batch).Select(seed => new RandomCircuit((ulong)seed)))
            {
                var instance = Instantiate(circuit.Circuit.Name, circuit.Circuit);
                foreach (var (i, port) in circuit.Circuit.Ports.Where(port => port.Kind == SignalKind.Input).Index())
                    instance[port].Assign(Inputs[i].Slice(0, port.Width).As(port.Shape));
                Circuits.Add(
                    (
                        circuit,
                        [.. circuit.Outputs.Select((output, i) => Expose($"{circuit.Circuit.Name}_result{i}", instance[output.Port]))]
                    )
                );
            }
        }

        public List<Value> Inputs { get; }

        public List<(RandomCircuit Circuit, List<Value> Outputs)> Circuits { get; } = [];
    }
}
