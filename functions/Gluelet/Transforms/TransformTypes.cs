using Gluelet.Options;
using Gluelet.Transforms.Steps;

namespace Gluelet.Transforms;

/// <summary>Reads a job file's <c>transforms</c>.</summary>
internal static class TransformTypes
{
    /// <summary>Each parser gets the transform's object and its label.</summary>
    private static readonly (string Name, Func<OptionSet, string, ITransform>? Parse)[] s_types =
    [
        ("select", (options, label) => new SelectFields(options, label)),
        ("SelectFields", (options, label) => new SelectFields(options, label)),
        ("drop", (options, label) => new DropFields(options, label)),
        ("DropFields", (options, label) => new DropFields(options, label)),
        ("rename", (options, label) => new RenameField(options, label)),
        ("RenameField", (options, label) => new RenameField(options, label)),
        ("apply_mapping", (options, label) => new ApplyMapping(options, label)),
        ("ApplyMapping", (options, label) => new ApplyMapping(options, label)),
        ("resolve_choice", (options, label) => new ResolveChoice(options, label)),
        ("ResolveChoice", (options, label) => new ResolveChoice(options, label)),
        ("drop_null_fields", (_, label) => new DropNullFields(label)),
        ("DropNullFields", (_, label) => new DropNullFields(label)),
        ("flatten", (options, label) => new Flatten(options, label)),
        ("explode", (options, label) => new Explode(options, label, isOuter: false, hasPosition: false)),
        ("explode_outer", (options, label) => new Explode(options, label, isOuter: true, hasPosition: false)),
        ("posexplode", (options, label) => new Explode(options, label, isOuter: false, hasPosition: true)),
        ("posexplode_outer", (options, label) => new Explode(options, label, isOuter: true, hasPosition: true)),
        ("from_json", (options, label) => new FromJson(options, label)),
        ("get_json_object", (options, label) => new GetJsonObject(options, label)),
        ("partition_columns", (options, label) => new TimePartitions(options, label)),
        ("sql", SqlTransform.Parse),
    ];

    public static IEnumerable<string> Names => s_types.Select(type => type.Name);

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
