using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Schemas;

/// <summary>Reads a schema's JSON. One that is wrong is an <see cref="InvalidDataException"/>.</summary>
internal sealed class SchemaParser
{
    private readonly ReadLimits _limits;

    /// <summary>By their full names. A record whose fields are still being read is null.</summary>
    private readonly Dictionary<string, AvroType?> _named = [];
    private int _nesting;

    private SchemaParser(ReadLimits limits) => _limits = limits;

    /// <summary>The type of a file's rows. Any other than a record is one column, named <c>value</c>.</summary>
    public static AvroType Parse(string text, ReadLimits limits)
    {
        try
        {
            AvroType root = new SchemaParser(limits).Parse(JsonText.Parse(text), space: "");
            return root.Kind is AvroKind.Record ? root : RecordOf([new("value", root)]);
        }
        catch (JsonException)
        {
            throw Wrong("is not JSON");
        }
    }

    private static InvalidDataException Wrong(string problem) => new($"its schema {problem}");

    private static AvroType RecordOf(AvroField[] fields) =>
        new(
            AvroKind.Record,
            new StructType([.. fields.Select(field => new Field(field.Name, field.Type.Type))]),
            fields
        );

    private static AvroType MapOf(AvroField key, AvroField value) =>
        new(AvroKind.Map, new MapType(key.Type.Type, value.Type.Type), key, value);

    /// <summary>Spark's rules: ints go with longs, and floats with doubles.</summary>
    private static AvroType UnionOf(AvroType[] branches)
    {
        if (branches.Length == 0 || branches.Any(branch => branch.Kind is AvroKind.Union or AvroKind.Members))
            throw Wrong("has a union that is empty, or lies in another");
        AvroField[] parts = [.. branches.Select(branch => new AvroField("", branch))];
        DataType[] types =
        [
            .. branches.Where(branch => branch.Kind is not AvroKind.Null).Select(branch => branch.Type),
        ];
        DataType? common = types switch
        {
            [] => DataType.Untyped,
            [DataType only] => only,
            [{ Kind: TypeKind.Int or TypeKind.Long }, { Kind: TypeKind.Int or TypeKind.Long }] => DataType.Long,
            [{ Kind: TypeKind.Float or TypeKind.Double }, { Kind: TypeKind.Float or TypeKind.Double }] =>
                DataType.Double,
            _ => null,
        };
        return common is not null
            ? new(AvroKind.Union, common, parts)
            : new(
                AvroKind.Members,
                new StructType([.. types.Select((type, i) => new Field($"member{i}", type))]),
                parts
            );
    }

    private AvroType Parse(JsonNode? node, string space)
    {
        // Each level of a column may be a union around a container.
        if (++_nesting > 2 * _limits.Depth + 2)
            throw new BadDataException(_limits.TooDeep);
        AvroType type = node switch
        {
            JsonArray branches => UnionOf([.. branches.Select(branch => Parse(branch, space))]),
            JsonObject definition => ParseDefinition(definition, space),
            _ => Named(node.TextAt() ?? throw Wrong("lacks a type"), node, space),
        };
        _nesting--;
        if (type.Depth > _limits.Depth)
            throw new BadDataException(_limits.TooDeep);
        return type.Leaves <= _limits.LeafColumns ? type : throw Refusals.TooManyColumns(_limits);
    }

    private AvroType ParseDefinition(JsonObject definition, string space) =>
        definition.TextAt("type") switch
        {
            null => Parse(definition["type"], space),
            "record" or "error" => Define(definition, space, inner => ParseRecord(definition, inner)),
            "enum" => Define(definition, space, _ =>
                new(AvroKind.Enum, DataType.String)
                {
                    Symbols = [.. definition.TextsAt("symbols").Select(Encoding.UTF8.GetBytes)],
                }
            ),
            "fixed" => Define(definition, space, _ =>
                definition.NumberAt("size") is >= 0 and <= int.MaxValue and long size
                    ? LogicalTypes.OfBytes(definition, (int)size)
                    : throw Wrong("has a fixed type without a size")
            ),
            "array" => ParseArray(definition, space),
            "map" => MapOf(
                new("key", new(AvroKind.Bytes, DataType.String), definition.NumberAt("key-id")),
                new("value", Parse(definition["values"], space), definition.NumberAt("value-id"))
            ),
            string name => Named(name, definition, space),
        };

    private AvroType ParseRecord(JsonObject definition, string space) =>
        RecordOf([
            .. (definition["fields"] as JsonArray ?? throw Wrong("has a record without fields")).Select(
                field => new AvroField(
                    field.TextAt("name") ?? throw Wrong("has a field without a name"),
                    Parse(field.At("type"), space),
                    field.NumberAt("field-id")
                )
            ),
        ]);

    private AvroType ParseArray(JsonObject definition, string space)
    {
        AvroType element = Parse(definition["items"], space);
        if (
            definition.TextAt("logicalType") is "map"
            && element is { Kind: AvroKind.Record, Parts: [AvroField key, AvroField value] }
            && key.Type.Kind is not (AvroKind.Null or AvroKind.Union or AvroKind.Members)
        )
            return MapOf(key, value);
        return new(
            AvroKind.Array,
            new ArrayType(element.Type),
            new AvroField("element", element, definition.NumberAt("element-id"))
        );
    }

    /// <param name="parse">Gets the namespace of the names within.</param>
    private AvroType Define(JsonObject definition, string space, Func<string, AvroType> parse)
    {
        string name = definition.TextAt("name") ?? throw Wrong("has a type without a name");
        string fullName = FullNameOf(name, definition.TextAt("namespace") ?? space);
        _named[fullName] = null;
        return _named[fullName] = parse(fullName[..Math.Max(fullName.LastIndexOf('.'), 0)]);
    }

    private static string FullNameOf(string name, string space) =>
        name.Contains('.') || space.Length == 0 ? name : $"{space}.{name}";

    private AvroType Named(string name, JsonNode? definition, string space)
    {
        if (LogicalTypes.OfPrimitive(name, definition) is AvroType primitive)
            return primitive;
        if (!_named.TryGetValue(FullNameOf(name, space), out AvroType? type) && !_named.TryGetValue(name, out type))
            throw Wrong($"names the unknown type '{Printable.Excerpt(name)}'");
        return type
            ?? throw new BadDataException(
                $"its type '{Printable.Excerpt(name)}' holds itself, which a table's columns cannot. Save it as JSON"
            );
    }
}
