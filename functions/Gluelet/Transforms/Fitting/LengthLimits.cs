using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// Rescues text that is too long for its <c>varchar</c> or <c>char</c>, which Athena would cut in silence.
/// </summary>
internal static class LengthLimits
{
    public static bool AreIn(DataType? type) =>
        type is StructType row
            ? row.Fields.Any(field => field.MaxLength is not null || AreIn(field.Type))
            : type is not null && AreIn(type.ElementType);

    /// <param name="rows">They have the table's fields first, in the table's order.</param>
    public static Column Enforce(Column rows, StructType table, BatchWork work) =>
        Within(rows, table, maxLength: null, Place.Root, work);

    private static Column Within(Column column, DataType type, int? maxLength, Place place, BatchWork work)
    {
        if (column.IsAllNull || (maxLength is null && !AreIn(type)))
            return column;
        if (type.ElementType is DataType element)
            return column.WithElements(Within(column.Elements, element, maxLength, place.Elements(column), work));
        if (type is not StructType row)
            return WithoutLongTexts(column, maxLength!.Value, place, work);

        List<NamedColumn> members = column.Members();
        foreach ((int at, Field field) in row.Fields.Index())
        {
            Column values = Within(
                members[at].Column,
                field.Type,
                field.MaxLength,
                place.Field(column, field.Name),
                work
            );
            members[at] = members[at] with { Column = values };
        }

        return column.WithMembers(members);
    }

    private static Column WithoutLongTexts(Column texts, int maxLength, Place place, BatchWork work)
    {
        int[] kept = [.. Enumerable.Range(0, texts.Length)];
        for (int i = 0; i < texts.Length; i++)
        {
            if (!texts.IsValid(i) || CodePoints(texts.Data.BytesAt(i)) <= maxLength)
                continue;
            work.Rescue(place, texts, i, $"at most {Printable.Count(maxLength, "character")}");
            kept[i] = -1;
        }

        return kept.Contains(-1) ? texts.Take(kept) : texts;
    }

    private static int CodePoints(ReadOnlySpan<byte> utf8)
    {
        int count = 0;
        foreach (byte unit in utf8)
            count += (unit & 0xC0) == 0x80 ? 0 : 1;
        return count;
    }
}
