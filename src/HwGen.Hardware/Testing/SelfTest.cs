using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>
/// A system with a tester on each processor's port, for an FPGA or any simulator. In each round the processors write interleaved
/// words of twice a cache's size, then all add 1 to every word at once, and then each reads them all back.
/// </summary>
internal sealed class SelfTest : Circuit
{
    private const int RoundsToPass = 2;

    public SelfTest(SystemCircuit system)
        : base(
            $"{system.Name}_self_test",
            $"Tests the system without end. passed_o rises after {RoundsToPass} rounds; a wrong word, an error or a hang raises failed_o until reset."
        )
    {
        var described = system.Shapes.System;
        var bytes = 1 << int.Log2(Math.Min(2 * described.CacheBytes, described.MemoryBytes));
        var surroundings = new Surroundings(this, system, Math.Max(bytes, described.LineBytes));
        if (system.Load is { } load)
            surroundings.Design[load].Assign(load.Shape.Of(0));
        if (system.Drain is var (drain, _))
            surroundings.Design[drain].Assign(false);

        var (phase, round, begins) = (
            Register("phase", EnumShape.For<Phase>(), Phase.Write),
            Register("round", 4, reset: 0),
            Register("begins", 1, reset: 0)
        );
        var tester = new Tester(system.Shapes, bytes / described.WordBytes);
        var testers = surroundings.Processors.Select((_, number) => Instantiate($"tester{number}", tester)).ToList();
        foreach (var (number, (instance, (requests, responses))) in testers.Zip(surroundings.Processors).Index())
        {
            instance.Set(tester.Number, number);
            (instance[tester.Phase], instance[tester.Round]).Assign(phase, round);
            instance[tester.Begins].Assign(begins);
            instance[tester.Requests].Feed(requests);
            responses.Feed(instance[tester.Responses]);
        }

        var (hasPassed, hasFailed) = (Register("has_passed", 1, reset: 0), Register("has_failed", 1, reset: 0));
        begins.Assign(Value.All(testers.Select(instance => instance[tester.IsDone])) & !begins);
        When(begins, () =>
            phase.Assign(Logic.FirstOf((phase == Phase.Write, Phase.Add), (phase == Phase.Add, Phase.Read), (true, Phase.Write)))
        );
        When(begins & (phase == Phase.Read), () => (round, hasPassed).Assign(round + 1, hasPassed | (round == RoundsToPass - 1)));

        var silence = Register("silence", Shape.Below(Math.Max(2 * described.SweepCycles, 1 << 15)).Width + 1, reset: 0);
        silence.Assign(
            Wires.Drive(
                !Delay("is_answered", Value.Any(surroundings.Processors.Select(port => port.Responses.Moves)), reset: 0),
                silence + 1
            )
        );
        hasFailed.Assign(
            Value.Any([hasFailed, surroundings.Error, silence[silence.Width - 1], .. testers.Select(instance => instance[tester.Fails])])
        );
        (Passed, Failed) = (Expose("passed", hasPassed & !hasFailed), Expose("failed", hasFailed));
    }

    private enum Phase
    {
        Write,
        Add,
        Read,
    }

    public Value Passed { get; }

    public Value Failed { get; }

    private sealed class Tester : Circuit
    {
        public Tester(SystemShapes shapes, int words)
            : base(
                "tester",
                "Plays one processor. In each phase it makes a request for every word, upwards or downwards, and then a fence."
            )
        {
            var (system, bits) = (shapes.System, Shape.Below(words).Width);
            Number = Parameter("number", Shape.Below(system.Processors), 0);
            (Phase, Round, Begins) = (Input("phase", EnumShape.For<Phase>()), Input("round", 4), Input("begins", 1));
            (Requests, Responses) = (OutputStream("req", shapes.Request), InputStream("rsp", shapes.Response));
            var (sent, answered) = (Register("sent", bits + 1, reset: 0), Register("answered", bits + 1, reset: 0));
            var (hasFenced, isDone, writer) = (
                Register("has_fenced", 1, reset: 0),
                Register("is_done", 1, reset: 0),
                Register("writer", Number.Shape, reset: 0)
            );
            var countBits = Shape.Below(system.Processors + 1).Width;
            Value WordOf(Value position) => position.Slice(0, bits) ^ Number.Resize(1).Repeat(bits);

            // Above the count, no two bits are alike, and each is inverted in every other round.
            Value Contents(Value word, int count) =>
                Value.Concat(
                    Enumerable
                        .Range(0, system.WordBits - countBits)
                        .Select(i =>
                            (bits == 0 ? false : word[i % bits] ^ (i < bits ? false : word[(i + (i / bits)) % bits]))
                            ^ Round[0]
                            ^ Round[1 + (i % 3)]
                        )
                        .Prepend(Shape.Bits(countBits).Of(count))
                );

            // The words are written in the order of their addresses, so that all testers agree whose turn each is.
            var (writes, adds) = (Let("writes", Phase == SelfTest.Phase.Write), Let("adds", Phase == SelfTest.Phase.Add));
            var word = Let("word", Value.Mux(writes, sent.Slice(0, bits), WordOf(sent)));
            var op = Logic.FirstOf(
                (sent[bits], (int)AccessOp.Fence),
                (adds, (int)AccessOp.FetchAdd),
                (writes & (writer == Number), (int)AccessOp.Store),
                (true, Shape.Bits(4).Of((int)AccessOp.Load))
            );
            Requests.Offer(
                !hasFenced & !Delay("was_reset", false, reset: 1),
                shapes.Request.Build(field =>
                    field switch
                    {
                        "op" => op,
                        "addr" => word.Resize(SystemDescription.AddressBits) << int.Log2(system.WordBytes),
                        "wdata" => Value.Mux(adds, 1, Contents(sent.Slice(0, bits), 0)),
                        _ => system.AllStrobes,
                    }
                )
            );
            Responses.Ready.Assign(true);
            When(Requests.Moves, () =>
            {
                (sent, hasFenced).Assign(sent + 1, sent[bits]);
                writer.Assign(Logic.NextBelow(writer, system.Processors));
            });
            var (isAnswered, response) = (Delay("is_answered", Responses.Valid, reset: 0), Delay("response", Responses.Payload));
            When(isAnswered, () => (answered, isDone).Assign(answered + 1, answered[bits]));
            When(Begins, () => (sent, answered, hasFenced, isDone).Assign(0, 0, false, false));

            var isWrong =
                (Phase == SelfTest.Phase.Read)
                & !answered[bits]
                & (response["rdata"] != Contents(Let("checked_word", WordOf(answered)), system.Processors));
            (IsDone, Fails) = (
                Expose("done", isDone),
                Expose("fails", Delay("is_wrong", isAnswered & (response["error"] | isWrong), reset: 0))
            );
        }

        public Value Number { get; }

        public Value Phase { get; }

        public Value Round { get; }

        /// <summary>All are done, and the phase changes at this edge.</summary>
        public Value Begins { get; }

        public ReadyValid Requests { get; }

        public ReadyValid Responses { get; }

        public Value IsDone { get; }

        public Value Fails { get; }
    }
}
