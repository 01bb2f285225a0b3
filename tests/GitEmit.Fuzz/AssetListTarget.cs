using GitEmit.Hosting.Files;

namespace GitEmit.Fuzz;

/// <summary>The list of a web app's static assets, which the next release reads.</summary>
public sealed class AssetListTarget : FuzzTarget
{
    public override string Name => "asset-list";

    public override IEnumerable<byte[]> Seeds =>
    [
        """
        {"Endpoints":[{"Route":"a.x1.js","AssetFile":"a.js.gz","Selectors":[{"Name":"Content-Encoding","Value":"gzip"}],
        "ResponseHeaders":[{"Name":"Content-Length","Value":"28"}],"EndpointProperties":[{"Name":"fingerprint","Value":"x1"}]}]}
        """u8.ToArray(),
    ];

    public override void Parse(byte[] input) =>
        Require(StaticAsset.Parse(input, "the input").TrueForAll(asset => asset is { Label: not null, Length: null or >= 0 } && !asset.File.Contains('\0')));
}
