using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Inference;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

/// <summary>Converts a column to any type, and rescues what the type cannot hold.</summary>
internal sealed class Cast(BatchWork work, DateTimeFormats times, ConversionRule rule)
{
    public ColumnNames Names { get; init; } = ColumnNames.Verbatim;

    public Column To(DataType type, Column column, Place place)
    {
        List<int> refused = [];
        Column cast = Convert(type, column, place, refused);
        foreach (int index in refused)
            work.Rescue(place, column, index, type.ToString());
        return cast;
    }

    /// <summary>Reads JSON text, or the JSON of any other values.</summary>
    public Column Parse(JsonColumnParser parser, Column column, DataType type, Place place) =>
        Parse(parser, column, type, place, refuse: index => work.Rescue(place, column, index, type.ToString()));

    public void RescueAll(Column column, Place place)
    {
        for (int i = 0; !column.IsAllNull && i < column.Length; i++)
        {
            if (column.IsValid(i))
                work.Rescue(place, column, i, expected: null);
        }
    }

    /// <param name="refused">
    /// Gets the index of each value that is refused as a whole, which the caller must rescue.
    /// </param>
    private Column Convert(DataType type, Column column, Place place, List<int> refused)
    {
        if (column.Type.IsUntyped)
            return Column.Nulls(type, column.Length);
        if (column.Type == type || (type == DataType.String && column.Plain.Type == type))
            return column.Plain;
        if (column.Type is StructType && type is StructType row)
            return ToStruct(row, column, place);
        if (
            (column.Type, type) is (ArrayType, ArrayType)
            || (column.Type is MapType from && type is MapType map && from.Key == map.Key)
        )
            return ToContainer(type.ElementType!, column, place, refused);
        if (!type.IsNested && column.Type.Unparsed != UnparsedForm.Json)
            return new ScalarCast(type, times, rule).Apply(column, refused);
        if (column.IsAllNull)
            return Column.Nulls(type, column.Length);

        // The way through JSON also turns a struct into a map, and a column of mixed kinds into its objects.
        JsonColumnParser parser = new(
            new()
            {
                Records = new() { Times = times },
                Limits = new() { Depth = ReadLimits.MaxDepth },
            }
        )
        {
            Rule = rule == ConversionRule.Cast ? ConversionRule.JsonSchema : rule,
            Names = Names,
            Unknown = UnknownKeys.Rescue,
        };
        bool mayBeLone =
            rule != ConversionRule.Cast
            && type is ArrayType
            && column.Type is { Kind: TypeKind.String, Unparsed: not UnparsedForm.Json };
        return Parse(parser, mayBeLone ? QuoteLoneTexts(column) : column, type, place, refused.Add);
    }

    private Column Parse(JsonColumnParser parser, Column column, DataType type, Place place, Action<int> refuse) =>
        parser.Parse(column, type, (index, path, json) =>
        {
            if (json is null)
                refuse(index);
            else
                work.Rescue(place, index, path, json, $"a value that fits {type}");
        });

    /// <summary>
    /// Text for an array is JSON if it starts as an array or an object does. Any other is one string.
    /// </summary>
    private static Column QuoteLoneTexts(Column texts)
    {
        ColumnBuilder json = new(DataType.UnparsedJson);
        ByteBuffer quoted = new();
        for (int i = 0; i < texts.Length; i++)
        {
            ReadOnlySpan<byte> text = texts.IsValid(i) ? texts.Data.BytesAt(i) : [];
            quoted.Clear();
            if (text.TrimStart(" \t\r\n"u8) is [] or [(byte)'[' or (byte)'{', ..])
                quoted.Append(text);
            else
                JsonStrings.Write(text, quoted);
            json.AppendBytes(quoted.Written);
        }

        return new(DataType.UnparsedJson, json.Build());
    }

    /// <summary>
    /// As in the JSON reader, an element that does not fit makes its whole container null. A cast nulls only the
    /// element.
    /// </summary>
    private Column ToContainer(DataType elementType, Column column, Place place, List<int> refused)
    {
        Place inside = place.Elements(column);
        if (rule == ConversionRule.Cast || column.Type is MapType { Key.Kind: not TypeKind.String })
            return column.WithElements(To(elementType, column.Elements, inside));

        List<int> misfits = [];
        Column converted = column.WithElements(Convert(elementType, column.Elements, inside, misfits));
        HashSet<int> owners =
        [
            .. misfits
                .Select(inside.OwnerOf)
                .Where(owner => owner >= 0 && owner < column.Length && column.IsValid(owner)),
        ];
        refused.AddRange(owners);
        return owners.Count == 0
            ? converted
            : converted.Take([.. Enumerable.Range(0, column.Length).Select(i => owners.Contains(i) ? -1 : i)]);
    }

    private Column ToStruct(StructType type, Column column, Place place)
    {
        List<NamedColumn> left = column.Members();
        List<NamedColumn> cast = [];
        foreach (Field field in type.Fields)
        {
            Column values = Column.Nulls(field.Type, column.Length);
            if (FieldPath.Find(left, field.Name) is >= 0 and int at)
            {
                values = To(field.Type, left[at].Column, place.Field(column, left[at].Name));
                left.RemoveAt(at);
            }

            cast.Add(new(field.Name, values, field.Spelling));
        }

        left.ForEach(stray => RescueAll(stray.Column, place.Field(column, stray.Name)));
        return column.WithMembers(cast);
    }
}
