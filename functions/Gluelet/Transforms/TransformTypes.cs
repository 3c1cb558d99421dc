using Gluelet.Options;
using Gluelet.Transforms.Relational;
using Gluelet.Transforms.Steps;

namespace Gluelet.Transforms;

/// <param name="Names">Gluelet's, and then Glue's if it has one.</param>
/// <param name="Create">Gets the transform's object, and the label that starts its messages.</param>
internal sealed record TransformType(string[] Names, OptionGroup Declared, Func<OptionSet, string, ITransform> Create);

/// <summary>The registry of transforms.</summary>
internal static class TransformTypes
{
    public static IReadOnlyList<TransformType> All { get; } =
    [
        new(["select", "SelectFields"], SelectFields.Declared, (given, label) => new SelectFields(given, label)),
        new(["drop", "DropFields"], DropFields.Declared, (given, label) => new DropFields(given, label)),
        new(["rename", "RenameField"], RenameField.Declared, (given, label) => new RenameField(given, label)),
        new(["apply_mapping", "ApplyMapping"], ApplyMapping.Declared, (given, label) => new ApplyMapping(given, label)),
        new(["resolve_choice", "ResolveChoice"], ResolveChoice.Declared, (given, label) =>
            new ResolveChoice(given, label)
        ),
        new(["drop_null_fields", "DropNullFields"], new(), (_, label) => new DropNullFields(label)),
        new(["flatten"], Flatten.Declared, (given, label) => new Flatten(given, label)),
        Explode.Variant("explode", isOuter: false, hasPosition: false),
        Explode.Variant("explode_outer", isOuter: true, hasPosition: false),
        Explode.Variant("posexplode", isOuter: false, hasPosition: true),
        Explode.Variant("posexplode_outer", isOuter: true, hasPosition: true),
        new(["from_json"], FromJson.Declared, (given, label) => new FromJson(given, label)),
        new(["get_json_object"], GetJsonObject.Declared, (given, label) => new GetJsonObject(given, label)),
        new(["partition_columns"], TimePartitions.Declared, (given, label) => new TimePartitions(given, label)),
        new(["Relationalize"], Relationalize.Declared, (_, label) => new Relationalize(label)),
        new(["simplify_ddb_json"], new(), (_, label) => new SimplifyDynamoDb(label)),
        new(["sql"], SqlTransform.Declared, SqlTransform.From),
        new(["Join"], JoinTransform.Declared, JoinTransform.From),
    ];

    /// <summary>What every transform takes.</summary>
    public static OptionGroup Declared { get; } =
        new OptionGroup()
            .Checking(group => group.Text("transformation_ctx"))
            .WithoutEffect("info", "stageThreshold", "totalThreshold");

    private static readonly Option<string?> s_type = Declared.OneOf("type", [.. All.SelectMany(type => type.Names)]);

    public static IReadOnlyList<ITransform> Parse(IEnumerable<OptionSet> sections) => [.. sections.Select(Parse)];

    private static ITransform Parse(OptionSet options, int index)
    {
        // If the type is missing, it may be misspelt.
        if (!options.Has(s_type))
            options.Accept([Declared, .. All.Select(type => type.Declared)]);
        string name = options.Require(s_type);
        TransformType type = All.First(type => type.Names.Contains(name));
        ITransform transform = type.Create(options.Accept(Declared, type.Declared), $"{options.Path} ({name})");
        return index > 0 && transform is SimplifyDynamoDb late ? throw late.Misplaced : transform;
    }
}
