namespace HwGen.Hdl;

/// <summary>A module as the template sees it: every decision made, only the layout left.</summary>
internal sealed record ModuleView(
    List<string> Header,
    string Annotations,
    List<BindingView> Parameters,
    ListView<DeclarationView> Ports,
    SectionView Design,
    List<SectionView> Guarded,
    List<InstanceView> Instances
);

/// <summary>A comma-separated list, of which some items exist only under the observation macro.</summary>
internal sealed record ListView<T>(List<T> Always, List<T> Observed);

internal sealed record DeclarationView(string Kind, string Range, string Name, string Depth = "");

internal sealed record BindingView(string Name, string Value, string Range = "");

internal sealed record BlockView(string Keyword, List<string> Lines);

internal sealed record InstanceView(string Module, string Name, List<BindingView> Arguments, ListView<BindingView> Connections);

/// <summary>What one region declares and does. <paramref name="Guard"/> is the directive that it stands under.</summary>
internal sealed record SectionView(string Guard)
{
    public List<BindingView> Parameters { get; } = [];

    public List<DeclarationView> Declarations { get; } = [];

    public List<BindingView> Assigns { get; } = [];

    public List<BlockView> Blocks { get; } = [];

    public bool HasDeclarations => Parameters.Count + Declarations.Count > 0;

    public bool HasLogic => Assigns.Count + Blocks.Count > 0;
}
