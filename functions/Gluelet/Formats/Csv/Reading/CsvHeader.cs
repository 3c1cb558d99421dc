using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>The column of each cell in one object's records.</summary>
/// <param name="Required">
/// How many cells a record needs. Those after them have no name of their own, and become columns only if they hold a
/// value.
/// </param>
internal sealed record CsvHeader(string[] Names, int Required)
{
    public static CsvHeader None { get; } = new([], 0);

    /// <param name="first">The header, or the first record if there is none.</param>
    public static CsvHeader Of(
        CsvChunk chunk,
        CsvRecord first,
        CsvReadOptions options,
        IReadOnlyList<string> folderColumns
    )
    {
        RecordOptions records = options.Records;
        if (first.IsBroken && (options.HasHeader || (records.Schema is null && options.ColumnNames.Count == 0)))
            throw new BadDataException(
                $"line {first.Line}: a quote in the first record is never closed. "
                    + "If quotes are plain text here, set the option quote to \"\""
            );
        int width = options.HasHeader ? chunk.FilledWidth(first) : first.CellCount;
        if (options.ColumnNames.Count > 0)
            return ByPosition([.. options.ColumnNames]);

        string?[] added = [records.FileNameColumn, records.FileTimeColumn];
        string[] names = Unique(options.HasHeader ? chunk.TextsOf(first) : [.. Enumerable.Repeat("", width)], added);
        if (records.Schema is not StructType schema)
            return new(names, width);

        // As in Spark, a schema may also name the columns that are not in the file.
        StructType cells = schema.Without([records.CorruptColumn, records.RescuedColumn, .. added.OfType<string>()]),
            stored = cells.Without(folderColumns);
        bool namesMatch =
            options.HasHeader
            && (
                names[..width].All(name => schema.IndexOf(name) >= 0)
                || stored.Fields.All(field => names.Contains(field.Name, StringComparer.OrdinalIgnoreCase))
            );
        if (namesMatch && options.EnforcesSchema != true)
            return new(names, width);
        if (options is { HasHeader: true, EnforcesSchema: false })
        {
            throw new BadDataException(
                $"line {first.Line}: the header has the column "
                    + $"'{Printable.Excerpt(names.First(name => schema.IndexOf(name) < 0))}', which the schema lacks, "
                    + "and enforceSchema is false"
            );
        }
        return ByPosition([.. (width == cells.Fields.Count ? cells : stored).Fields.Select(field => field.Name)]);

        CsvHeader ByPosition(string[] given) =>
            new(given, options.HasHeader ? Math.Min(width, given.Length) : given.Length);
    }

    /// <summary>A report's title would otherwise become the name of its first column.</summary>
    public static void RefuseTitle(CsvChunk sample)
    {
        if (
            sample.Records is [CsvRecord first, _, ..]
            && sample.FilledWidth(first) == 1
            && sample.Records.FindIndex(record => sample.FilledWidth(record) > 1) is > 0 and int header
            && sample.Records.Skip(header).Count(record => sample.FilledWidth(record) > 1) * 2
                > sample.Records.Count - 1
        )
        {
            throw new BadDataException(
                $"line {first.Line}: '{Printable.Excerpt(sample.TextsOf(first)[0])}' seems to be a title, "
                    + $"since line {sample.Records[header].Line} has more cells. "
                    + "Set the option skipRows to the number of lines above the header, or to 0 if this is the header"
            );
        }
    }

    /// <summary>
    /// As in Spark, a blank name is its position, and each of several alike gets its position appended.
    /// </summary>
    private static string[] Unique(string[] given, string?[] reserved)
    {
        ILookup<string, string> alike = given.ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        HashSet<string> taken = new(reserved.OfType<string>(), StringComparer.OrdinalIgnoreCase);
        return
        [
            .. given.Select(
                (name, i) =>
                    ColumnNames.Verbatim.UniqueNameFor(
                        string.IsNullOrWhiteSpace(name) ? $"_c{i}"
                            : alike[name].Count() > 1 ? $"{name}{i}"
                            : name,
                        taken
                    )
            ),
        ];
    }
}
