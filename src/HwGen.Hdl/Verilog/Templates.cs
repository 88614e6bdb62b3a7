using System.Collections.Concurrent;
using Scriban;
using Scriban.Runtime;

namespace HwGen.Hdl;

/// <summary>Renders the Scriban templates that are embedded in an assembly.</summary>
internal static class Templates
{
    private static readonly ConcurrentDictionary<string, Template> Parsed = new();

    public static string Read(Type owner, string name)
    {
        using var reader = new StreamReader(
            owner.Assembly.GetManifestResourceStream(name) ?? throw new InvalidOperationException($"{name} is not embedded.")
        );
        return reader.ReadToEnd();
    }

    public static string Render(Type owner, string name, object model)
    {
        var globals = new ScriptObject();
        globals.Import(model);

        // By default Scriban cuts its output at 1 MiB, stops loops at 1,000 and prints nothing for a misspelt name.
        var context = new TemplateContext
        {
            LimitToString = 0,
            LoopLimit = 0,
            StrictVariables = true,
            EnableRelaxedMemberAccess = false,
            AutoIndent = false,
            NewLine = "\n",
        };
        context.PushGlobal(globals);
        return Parsed.GetOrAdd(name, _ => Template.Parse(Read(owner, name), name)).Render(context);
    }
}
