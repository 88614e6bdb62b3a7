namespace HwGen.Hdl;

/// <summary>One module of Verilog-2005, in a file of its name.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Text">The file's contents.</param>
public sealed record VerilogFile(string Name, string Text);

/// <summary>Checks a design and writes it as Verilog. The same design always gives the same bytes.</summary>
public static class Verilog
{
    /// <summary>Defining this macro adds the ports made by <see cref="Circuit.Observe"/>.</summary>
    internal const string ObservationMacro = "HWGEN_OBSERVE";

    /// <summary>Emits <paramref name="top"/> and the circuits in it, children first. The top's name starts every module's name.</summary>
    /// <exception cref="ElaborationException">The design has faults.</exception>
    public static IReadOnlyList<VerilogFile> Emit(Circuit top) => Emit(top, existing: null);

    /// <summary>Emits a design around <paramref name="existing"/>, the top of another design whose files come from elsewhere.</summary>
    internal static IReadOnlyList<VerilogFile> Emit(Circuit top, Circuit? existing)
    {
        DesignChecks.Run(Graph.Hierarchy(top));
        var blocks = SharedBlocks.Choose(Graph.Hierarchy(top));
        var hierarchy = Graph.Hierarchy(top, withModels: false);

        Dictionary<Circuit, ModuleHandle> modules = [];
        if (existing is not null)
        {
            modules[existing] = new(existing.Name, HasClock: true, HasReset: true);
            hierarchy.RemoveAll(Graph.Hierarchy(existing).ToHashSet().Contains);
        }

        List<VerilogFile> files = [];
        Dictionary<(string Name, string Body), string> emitted = [];
        var names = new Identifiers();
        foreach (var box in hierarchy.OfType<BlackBox>())
        {
            names.Claim(box.Name);
            modules[box] = new(box.Name, box.ClockPort is not null, box.ResetPort is not null);
            files.AddRange([.. box.Sources.Except(files)]);
        }

        foreach (var circuit in hierarchy.Where(circuit => circuit is not BlackBox))
        {
            var lowering = new ModuleLowering(circuit, top.Name, circuit == top, blocks[circuit], modules);
            var view = lowering.Lower();
            var body = Layout.Wrap(Templates.Render(typeof(Verilog), "module_body.v.sbn", view));

            // Circuits that were built separately but came out the same share a module.
            if (circuit == top || !emitted.TryGetValue((circuit.Name, view.Annotations + body), out var name))
            {
                name = emitted[(circuit.Name, view.Annotations + body)] = names.Claim(
                    circuit == top ? top.Name : $"{top.Name}_{circuit.Name}"
                );
                files.Add(
                    new(
                        $"{name}.v",
                        Templates.Render(
                            typeof(Verilog),
                            "module.v.sbn",
                            new
                            {
                                Name = name,
                                view.Header,
                                view.Annotations,
                                Body = body,
                            }
                        )
                    )
                );
            }

            modules[circuit] = new(name, lowering.HasClock, lowering.HasReset);
        }

        return files;
    }
}
