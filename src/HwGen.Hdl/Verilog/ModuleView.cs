namespace HwGen.Hdl;

/// <summary>A module as the template sees it: every decision made, only the layout left.</summary>
internal sealed record ModuleView(
    List<string> Header,
    ListView<DeclarationView> Ports,
    SectionView Design,
    SectionView Observation,
    List<InstanceView> Instances);

/// <summary>A comma-separated list, of which some items exist only under the observation macro.</summary>
internal sealed record ListView<T>(List<T> Always, List<T> Observed);

internal sealed record DeclarationView(string Kind, string Range, string Name, string Depth = "");

internal sealed record BindingView(string Name, string Value, string Range = "");

internal sealed record BlockView(string Trigger, List<string> Lines);

internal sealed record InstanceView(string Module, string Name, ListView<BindingView> Connections);

internal sealed record SectionView(List<DeclarationView> Declarations, List<BindingView> Assigns, List<BlockView> Blocks)
{
    public List<BindingView> Parameters { get; } = [];

    public bool HasDeclarations => Parameters.Count + Declarations.Count > 0;

    public bool HasLogic => Assigns.Count + Blocks.Count > 0;
}
