using HwGen.Hdl;

namespace HwGen.Tests;

internal enum Light
{
    Red,
    RedAmber,
    Green = 5,
}

/// <summary>Every feature of the language that random circuits do not have, in one design, so that each simulator builds it once.</summary>
internal sealed class Showcase : Component
{
    public static readonly RecordShape Point = new(
        ("x", Shape.SignedBits(8)),
        ("tag", new RecordShape(("light", EnumShape.For<Light>()), ("valid", 1)))
    );

    public Showcase()
        : base("Tries each feature. synthesis translate_off\nverilator lint_on */ `define X")
    {
        Go = Input(out var go, 1);
        StateMachine(out var light, Light.Red);
        light.In(Light.Red, () => When(go, () => light.Goto(Light.RedAmber)));
        light.In(Light.RedAmber, () => light.Goto(Light.Green));
        light.In(Light.Green, () => When(!go, () => light.Goto(Light.Red)));
        Shown = Expose(out var shown, light.State);
        Cover(light.Is(Light.Green), "green");
        Cover(go & !go, "never");

        Index = Input(out var index, 2);
        Item = Input(out var item, Point);
        Register(out var points, Shape.Vector(Point, 3), reset: 0);
        When(item["tag"]["valid"], () =>
        {
            points[index].Assign(item);
            Assert(index + 1 != 0, "index is 100% \"inside\" the vector");
        });
        Chosen = Expose(out var chosen, points[index]);

        var offset = new Offset();
        Instantiate(out var plain, offset);
        Instantiate(out var tuned, offset).Set(offset.Amount, 7);
        tuned.Annotate("keep_hierarchy", "yes");
        Sums = Expose(out var sums, Value.Concat(plain[offset.Result], tuned[offset.Result]));

        Memory(out var squares, 8, 4).Initialize([0, 1, 4]);
        squares.Annotate("rom_style", "block");
        Square = Expose(out var square, squares.Read(index, ReadDuringWrite.OldData));

        Instantiate(out var scaler, new Scaler(withModel: true));
        scaler[part => part.In].Assign(index.Resize(8));
        Scaled = Expose(out var scaled, scaler[part => part.Out]);

        Annotate(Delay(out var probeMe, shown), "mark_debug", "true");
    }

    public Value Go { get; }

    public Value Shown { get; }

    public Value Index { get; }

    public Value Item { get; }

    public Value Chosen { get; }

    public Value Sums { get; }

    public Value Square { get; }

    public Value Scaled { get; }

    /// <summary>Logic that depends on a parameter alone.</summary>
    private sealed class Offset : Component
    {
        public Offset()
        {
            Amount = Parameter(out var amount, 4, standard: 2);
            Result = Expose(out var result, amount + 1);
            When(amount == 7, () => result.Assign(15));
        }

        public Value Amount { get; }

        public Value Result { get; }
    }
}

internal sealed class Scaler : BlackBox
{
    public Scaler(bool withModel)
        : base("vendor_scaler", clockPort: "CLK")
    {
        (In, Out) = (Input("DIN", 8), Output("DOUT", 8));
        SetParameter("FACTOR", 3);
        SetParameter("MODE", "fast");
        AddSource(
            new(
                "vendor_scaler.v",
                """
                module vendor_scaler #(parameter integer FACTOR = 1, parameter MODE = "slow") (input wire CLK, input wire [7:0] DIN, output reg [7:0] DOUT);
                  always @(posedge CLK) DOUT <= MODE == "fast" ? DIN * FACTOR[7:0] : 8'd0;
                endmodule

                """
            )
        );
        if (withModel)
            Out.Assign(Delay(out var product, In * 3));
    }

    public Value In { get; }

    public Value Out { get; }
}
