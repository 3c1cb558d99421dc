using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// Engines read an Avro table by the schema in its parameters, whatever its files say. Without one, they take every
/// timestamp for milliseconds.
/// </summary>
internal static class AvroTables
{
    public const string SerDe = "org.apache.hadoop.hive.serde2.avro.AvroSerDe";
    public const string SchemaParameter = "avro.schema.literal";

    /// <summary>Says that the schema is Gluelet's to keep up to date.</summary>
    private const string OwnParameter = "gluelet.keepsAvroSchema";

    /// <summary>The table's schema for these columns, or null if it is not ours to say.</summary>
    /// <param name="input">Glue's <c>TableInput</c>, which gets the mark if it is new.</param>
    public static string? SchemaFor(JsonObject input, StructType columns, bool isNew)
    {
        if (CatalogTable.SerDeOf(input) != SerDe || !(isNew || IsOwn(input)))
            return null;
        TableInputs.ObjectAt(input, "Parameters")[OwnParameter] = "true";
        StructType stored = (StructType)columns.Map(scalar: type => type.IsTimestamp ? DataType.Timestamp : type);
        return AvroSchemaJson.Write(stored, AvroSchemaJson.UsualName).ToText();
    }

    /// <summary>Gives a new table the schema that its format states, if any, which is then not Gluelet's.</summary>
    public static void KeepGivenSchema(JsonObject parameters, StorageFormat storage)
    {
        if (storage.TableParameters.TryGetValue(SchemaParameter, out string? schema) && parameters.Remove(OwnParameter))
            parameters[SchemaParameter] = schema;
    }

    /// <inheritdoc cref="Readability.ProblemWith"/>
    public static string? ProblemWith(JsonNode table)
    {
        DataType?[] types = [.. table.ItemsAt("StorageDescriptor", "Columns").Select(CatalogTable.TypeOf)];
        if (types.Any(type => type?.HasKeysThatAreNoStrings == true || Readability.Has(type, IsSmallInteger)))
            return "is Avro, in which Athena reads no tinyint, no smallint and no map whose keys are not strings. "
                + "Cast such a column, or write Parquet or ORC";
        JsonNode?[] places = [table["Parameters"], table.At("StorageDescriptor", "SerdeInfo", "Parameters")];
        bool hasSchema = places.Any(place => (place.At(SchemaParameter) ?? place.At("avro.schema.url")) is not null);
        return !IsOwn(table) && (hasSchema || types.Any(type => Readability.Has(type, part => part.IsTimestamp)))
            ? "is an Avro table with a schema or timestamps of another writer's, "
                + "by which Gluelet's files would be misread. "
                + "Let Gluelet create the table"
            : null;
    }

    private static bool IsSmallInteger(DataType type) => type.Kind is TypeKind.Byte or TypeKind.Short;

    private static bool IsOwn(JsonNode table) => table.At("Parameters", OwnParameter) is not null;
}
