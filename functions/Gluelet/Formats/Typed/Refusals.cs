namespace Gluelet.Formats.Typed;

/// <summary>The wording for sound values that a table cannot hold.</summary>
internal static class Refusals
{
    public static BadDataException Of(string column, string problem) =>
        new($"the column '{Printable.Excerpt(column)}' {problem}");

    public static BadDataException Nanoseconds(string column) =>
        Of(column, "holds nanoseconds, and a timestamp has microseconds. Set truncateNanoseconds to drop them");

    public static BadDataException NotUtf8(string column) =>
        Of(column, "is a string, but holds bytes that are not UTF-8");

    public static BadDataException OutOfRange(string column, object type) =>
        Of(column, $"holds a value that its type, {type}, has no room for");

    public static BadDataException TooManyColumns(ReadLimits limits) =>
        new(
            $"the schema has more than {limits.LeafColumns:N0} leaf columns, which is the limit. "
                + "Raise maxLeafColumns if that is intended"
        );
}
