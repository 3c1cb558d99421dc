using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// What a catalog takes, and Athena can read. These are checked before a commit, since nothing can be refused after it.
/// </summary>
internal static class Readability
{
    private const string HiveJsonSerDe = "org.apache.hive.hcatalog.data.JsonSerDe";

    /// <summary>Why Gluelet's files could not be read as this table's, or null.</summary>
    /// <param name="table">Glue's <c>Table</c> or <c>TableInput</c>.</param>
    public static string? ProblemWith(JsonNode table)
    {
        if (CatalogTable.SerDeOf(table) == AvroTables.SerDe)
            return AvroTables.ProblemWith(table);
        if (CatalogTable.SerDeOf(table) != HiveJsonSerDe)
            return null;
        JsonNode? column = table
            .ItemsAt("StorageDescriptor", "Columns")
            .FirstOrDefault(column => Has(CatalogTable.TypeOf(column), type => type.IsTimestamp));
        return column is null
            ? null
            : "has Hive's JSON SerDe, which cannot read the ISO 8601 times that the column "
                + $"{CatalogTable.NameOf(column)} would get. The OpenX SerDe can";
    }

    /// <exception cref="BadDataException">Athena cannot read a table with this partition key.</exception>
    public static void RequireKey(Field key)
    {
        if (key.Type.Kind == TypeKind.Binary)
            throw new BadDataException(
                $"the partition key '{Printable.Excerpt(key.Name)}' is binary, "
                    + "and Athena cannot read such a table. Make it a string"
            );
    }

    /// <summary>
    /// Glue's pattern for a location leaves out these two code points. Folders escape the others that it refuses.
    /// </summary>
    public static bool IsLocation(string folder) => !folder.AsSpan().ContainsAny('\uFFFE', '\uFFFF');

    /// <exception cref="BadDataException">Glue would refuse the partition.</exception>
    public static void RequireLocation(string folder)
    {
        if (!IsLocation(folder))
            throw new BadDataException(
                $"the partition {Printable.Excerpt(folder)} holds U+FFFE or U+FFFF, which Glue refuses. "
                    + "Remove that character, or partition by another column"
            );
    }

    /// <summary>Whether a type, or any within it, is of a kind.</summary>
    public static bool Has(DataType? type, Func<DataType, bool> isOfKind) =>
        type is StructType row
            ? row.Fields.Any(field => Has(field.Type, isOfKind))
            : type is not null && (isOfKind(type) || Has(type.ElementType, isOfKind));
}
