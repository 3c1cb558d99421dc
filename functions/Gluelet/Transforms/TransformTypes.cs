using Gluelet.Options;

namespace Gluelet.Transforms;

/// <summary>Reads a job file's <c>transforms</c>.</summary>
internal static class TransformTypes
{
    /// <summary>Each parser gets the transform's object and its label.</summary>
    private static readonly (string Name, Func<OptionSet, string, ITransform>? Parse)[] s_types =
    [
    ];

    public static IReadOnlyList<ITransform> Parse(IEnumerable<OptionSet> sections) => [.. sections.Select(Parse)];

    private static ITransform Parse(OptionSet options, int index)
    {
        string type = options.RequiredText("type");
        ITransform transform = options.Choice("type", null, s_types)!(options, $"transforms[{index}] ({type})");
        options.Text("transformation_ctx");
        options.WithoutEffect("info", "stageThreshold", "totalThreshold");
        options.RejectUnknown();
        return transform;
    }
}
