using Gluelet.Columns;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Inference;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>Casts a column to any type, and rescues what the type cannot hold.</summary>
/// <param name="isExact">As for <see cref="ScalarCast"/>.</param>
internal sealed class Cast(BatchWork work, DateTimeFormats times, bool isExact)
{
    public ColumnNames Names { get; init; } = ColumnNames.Verbatim;

    public Column To(DataType type, Column column, Place place)
    {
        if (column.Type.IsUntyped)
            return Column.Nulls(type, column.Length);
        if (column.Plain.Type == type)
            return column.Plain;
        switch (column.Type, type)
        {
            case (StructType, StructType row):
                return ToStruct(row, column, place);
            case (ArrayType, ArrayType array):
                return column.WithElements(To(array.Element, column.Elements, place.Elements(column)));
            case (MapType from, MapType map) when from.Key == map.Key:
                return column.WithElements(To(map.Value, column.Elements, place.Elements(column)));
            case (_, { IsNested: true }):
                return column.IsAllNull
                    ? Column.Nulls(type, column.Length)
                    : Parse(column, type, new() { Records = new() { Times = times } }, UnknownKeys.Rescue, place);
        }
        List<int> refused = [];
        Column cast = new ScalarCast(type, times, isExact).Apply(column, refused);
        refused.ForEach(index => work.Rescue(place, column, index, type.ToString()));
        return cast;
    }

    /// <summary>Goes by way of JSON, which also turns a struct into a map, and a column of mixed kinds into its objects.</summary>
    public Column Parse(Column column, DataType type, JsonOptions options, UnknownKeys unknown, Place place) =>
        new JsonColumnParser(options).Parse(column, type, Names, unknown, (index, path, json) =>
        {
            if (json is null)
                work.Rescue(place, column, index, type.ToString());
            else
                work.Rescue(place, index, path, json, $"a value that fits {type}");
        });

    private Column ToStruct(StructType type, Column column, Place place)
    {
        List<NamedColumn> left = column.Members(),
            cast = [];
        foreach (Field field in type.Fields)
        {
            NamedColumn? source = FieldPath.Find(left, field.Name) is >= 0 and int at ? left[at] : null;
            left.Remove(source!);
            cast.Add(
                new(
                    field.Name,
                    source is null
                        ? Column.Nulls(field.Type, column.Length)
                        : To(field.Type, source.Column, place.Field(column, source.Name)),
                    field.Spelling
                )
            );
        }
        left.ForEach(stray => RescueAll(stray.Column, place.Field(column, stray.Name)));
        return column.WithMembers(cast);
    }

    public void RescueAll(Column column, Place place)
    {
        for (int i = 0; !column.IsAllNull && i < column.Length; i++)
        {
            if (column.IsValid(i))
                work.Rescue(place, column, i, expected: null);
        }
    }
}
