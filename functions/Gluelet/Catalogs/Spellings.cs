using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// The source key of each field that has another name, as a JSON object keyed by the field's path. Arrays and maps add
/// no step to a path.
/// </summary>
internal static class Spellings
{
    public static string? Write(StructType schema)
    {
        JsonObject spellings = [];
        Respell(schema, "", (path, field) =>
        {
            if (field.Spelling is not null)
                spellings[path] = field.Spelling;
            return field.Spelling;
        });
        return spellings.Count == 0 ? null : spellings.ToText();
    }

    public static StructType Apply(StructType schema, string? parameter)
    {
        if (parameter is null)
            return schema;
        try
        {
            JsonObject spellings = JsonText.ParseObject(parameter);
            return (StructType)Respell(schema, "", (path, _) => spellings.TextAt(path));
        }
        catch (JsonException wrong)
        {
            throw new GlueletException(
                $"The table parameter {CatalogTable.SpellingsParameter} is damaged: "
                    + $"{Printable.Escape(wrong.Message)}. Restore or remove it.",
                wrong
            );
        }
    }

    private static DataType Respell(DataType type, string prefix, Func<string, Field, string?> spelling) =>
        type switch
        {
            ArrayType array => new ArrayType(Respell(array.Element, prefix, spelling)),
            MapType map => new MapType(map.Key, Respell(map.Value, prefix, spelling)),
            StructType row => new StructType([
                .. row.Fields.Select(field =>
                {
                    string path = prefix + TypeSpelling.Quote(field.Name);
                    return field with
                    {
                        Type = Respell(field.Type, path + ".", spelling),
                        Spelling = spelling(path, field),
                    };
                }),
            ]),
            _ => type,
        };
}
