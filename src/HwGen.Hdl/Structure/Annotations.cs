namespace HwGen.Hdl;

/// <summary>The synthesis attributes of one declaration.</summary>
internal sealed class Annotations : OrderedDictionary<string, string>
{
    public void Set(Circuit circuit, string name, string value)
    {
        if (Identifiers.IsWellFormed(name) && !Identifiers.IsReserved(name))
            this[name] = value;
        else
            circuit.Refuse($"'{name}' cannot name an attribute. Use letters, digits and '_', and no reserved word.");
    }

    /// <summary>What stands before the declaration.</summary>
    public override string ToString() =>
        Count == 0 ? "" : $"(* {string.Join(", ", this.Select(pair => $"{pair.Key} = {Layout.Quote(pair.Value)}"))} *) ";
}
