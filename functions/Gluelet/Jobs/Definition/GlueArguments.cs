using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Jobs.Definition;

/// <summary>The arguments of Glue's calls that a source and a target both take.</summary>
internal static class GlueArguments
{
    private const int MaxCatalogNameBytes = 255;

    public static OptionGroup Declared { get; } = new OptionGroup().Checking(group => group.Text("transformation_ctx"));

    public static Option<JsonNode?> Connection { get; } = Declared.Section("connection_options");

    public static Option<JsonNode?> FormatOptions { get; } = Declared.Section("format_options");

    public static Option<CatalogKind?> Catalog { get; } =
        Declared.Choice<CatalogKind?>("catalog", null, ("local", CatalogKind.Local), ("glue", CatalogKind.Glue));

    /// <summary>What may name a catalog table.</summary>
    public static OptionGroup OfTable { get; } = new();

    public static Option<string?> Database { get; } = OfTable.Parsed("database", ParseCatalogName);

    public static Option<string?> Table { get; } = OfTable.Parsed("table_name", ParseCatalogName);

    /// <summary>Null if the section names no table.</summary>
    public static TableName? TableNameOf(OptionSet section) =>
        section.Has(Database) || section.Has(Table) ? new(section.Require(Database), section.Require(Table)) : null;

    public static string ParseCatalogName(string name)
    {
        bool hasLength = Encoding.UTF8.GetByteCount(name) is > 0 and <= MaxCatalogNameBytes;
        if (!hasLength || !name.All(c => c == '-' || ColumnNames.IsWordCharacter(c)))
            throw OptionValue.Expected($"1 to {MaxCatalogNameBytes} letters, digits, underscores or hyphens", name);
        return name.ToLowerInvariant();
    }
}
