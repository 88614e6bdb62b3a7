using System.Collections.Concurrent;
using Scriban;
using Scriban.Parsing;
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
            TemplateLoader = new Embedded(owner),
        };
        context.PushGlobal(globals);
        return Parsed.GetOrAdd(name, _ => Template.Parse(Read(owner, name), name)).Render(context);
    }

    private sealed class Embedded(Type owner) : ITemplateLoader
    {
        public string GetPath(TemplateContext context, SourceSpan callerSpan, string templateName) => templateName;

        public string Load(TemplateContext context, SourceSpan callerSpan, string templatePath) => Read(owner, templatePath);

        public ValueTask<string?> LoadAsync(TemplateContext context, SourceSpan callerSpan, string templatePath) =>
            new(Read(owner, templatePath));
    }
}
