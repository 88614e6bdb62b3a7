using HwGen.Spec;

namespace HwGen.Model;

/// <summary>A block's behaviour, exact to the clock. It shares only its description and its port names with the circuit.</summary>
internal abstract class BlockModel
{
    public List<Pin> Inputs { get; } = [];
    public List<Pin> Outputs { get; } = [];

    /// <summary>The situations that a test should reach, and how often each has occurred.</summary>
    public OrderedDictionary<string, long> Cases { get; } = [];

    public long Clock { get; private set; }

    public Pin this[string name] => Inputs.Concat(Outputs).First(pin => pin.Name == name);

    public static BlockModel Create(BlockDescription description) =>
        description switch
        {
            CentralArbiterDescription central => new CentralArbiterModel(central),
            FuturebusArbiterDescription futurebus => new FuturebusModel(futurebus),
            ILinkArbiterDescription arbiter => new ILinkArbiterModel(arbiter),
            ILinkBusDescription bus => new ILinkBusModel(bus),
            MultibusDescription multibus => new MultibusModel(multibus),
            HipiBusDescription hipi => new HipiModel(hipi),
            CombiningSwitchDescription combiner => new CombiningSwitchModel(combiner),
            _ => throw new ArgumentOutOfRangeException(nameof(description)),
        };

    /// <summary>Sets the outputs of this clock from its inputs, and takes the edge that ends it.</summary>
    public void Step()
    {
        Outputs.ForEach(pin => pin.Clear());
        Run();
        Clock++;
    }

    /// <summary>The outputs start as zeros.</summary>
    protected abstract void Run();

    protected Pin Input(string name, int lanes = 1, int width = 1) => Added(Inputs, new(name, lanes, width));

    protected Pin Output(string name, int lanes = 1, int width = 1) => Added(Outputs, new(name, lanes, width));

    /// <summary>Declares the cases that this configuration can reach.</summary>
    protected void Expect(params IEnumerable<(string Name, bool IsPossible)> cases)
    {
        foreach (var (name, _) in cases.Where(item => item.IsPossible))
            Cases[name] = 0;
    }

    protected void Note(string name, bool occurs = true)
    {
        if (occurs && Cases.TryGetValue(name, out var count))
            Cases[name] = count + 1;
    }

    private static Pin Added(List<Pin> pins, Pin pin)
    {
        pins.Add(pin);
        return pin;
    }
}
