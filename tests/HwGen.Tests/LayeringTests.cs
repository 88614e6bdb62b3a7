using System.Xml.Linq;

namespace HwGen.Tests;

public class LayeringTests
{
    [Theory]
    [InlineData("Hdl")]
    [InlineData("Spec")]
    [InlineData("Toolchain")]
    [InlineData("Model", "Spec")]
    [InlineData("Hardware", "Hdl", "Spec")]
    public void EachLayerSeesOnlyThoseItMay(string layer, params string[] allowed)
    {
        var project = XDocument.Load(Repository.PathOf($"src/HwGen.{layer}/HwGen.{layer}.csproj"));
        var referenced = project
            .Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));
        Assert.Equal(allowed.Select(name => $"HwGen.{name}"), referenced.Order());
    }
}
