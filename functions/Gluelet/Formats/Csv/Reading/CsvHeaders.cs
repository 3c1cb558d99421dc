using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>Names each object's cells, from its header and the job's options.</summary>
/// <param name="tableHas">Whether the target has a column for a key already.</param>
internal sealed class CsvHeaders(
    CsvReadOptions options,
    IReadOnlyList<string> folderColumns,
    Func<string, bool> tableHas
)
{
    private readonly RecordOptions _records = options.Records;

    private string[] AddedColumns => [.. new[] { _records.FileNameColumn, _records.FileTimeColumn }.OfType<string>()];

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

    /// <param name="first">The header, or the first record if there is none.</param>
    public CsvHeader Of(CsvChunk chunk, CsvRecord first)
    {
        if (first.IsBroken && (options.HasHeader || (_records.Schema is null && options.ColumnNames.Count == 0)))
            throw new BadDataException(
                $"line {first.Line}: a quote in the first record is never closed. "
                    + "If quotes are plain text here, set the option quote to \"\""
            );
        return options.HasHeader
            ? Of(chunk.TextsOf(first), chunk.FilledWidth(first), first.Line)
            : Of([.. Enumerable.Repeat("", first.CellCount)], first.CellCount, first.Line);
    }

    /// <summary>For names that stand in no record.</summary>
    public CsvHeader Named(string[] given, long line) => Of(given, given.Length, line);

    /// <param name="width">The cells up to the last that has a name.</param>
    private CsvHeader Of(string[] given, int width, long line)
    {
        if (options.ColumnNames.Count > 0)
            return ByPosition([.. options.ColumnNames], width);
        string[] names = Unique([.. given.Select(Trimmed)]);
        if (_records.Schema is not StructType schema)
            return new(names, width);

        // As in Spark, a schema may also name the columns that are not in the file.
        StructType cells = schema.Without([_records.CorruptColumn, _records.RescuedColumn, .. AddedColumns]);
        StructType stored = cells.Without(folderColumns);
        string? stranger = Array.Find(names[..width], name => schema.IndexOf(name) < 0);
        Field? lacking = stored.Fields.FirstOrDefault(field =>
            !names.Contains(field.Name, StringComparer.OrdinalIgnoreCase)
        );
        if (options is { HasHeader: true, EnforcesSchema: false } && (stranger ?? lacking?.Name) is string odd)
            throw new BadDataException(
                $"line {line}: the {(stranger is null ? "schema" : "header")} has the column '{Printable.Excerpt(odd)}', "
                    + $"which the {(stranger is null ? "header" : "schema")} lacks, and enforceSchema is false"
            );
        if (options.HasHeader && (stranger is null || lacking is null) && options.EnforcesSchema != true)
            return new(names, width);
        return ByPosition(
            [.. (width == cells.Fields.Count ? cells : stored).Fields.Select(field => field.Name)],
            width
        );
    }

    private CsvHeader ByPosition(string[] names, int width) =>
        new(
            names,
            options.HasHeader ? Math.Min(width, names.Length) : names.Length - (options.Lines?.OptionalColumns ?? 0)
        );

    /// <summary>A table or a schema that has the name with its spaces keeps it.</summary>
    private string Trimmed(string name) =>
        name.Trim() is string bare && bare != name && !tableHas(name) && _records.Schema?.Find(name) is null
            ? bare
            : name;

    /// <summary>
    /// As in Spark, a blank name is its position, and each of several alike gets its position appended. Names that
    /// differ in case do not, since they may move, unless a schema or the table has them by position.
    /// </summary>
    private string[] Unique(string[] given)
    {
        ILookup<string, string> alike = given.ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        HashSet<string> taken = [.. AddedColumns.SelectMany(added => alike[added].Append(added))];
        return [.. given.Select((name, position) => ColumnNames.Verbatim.UniqueNameFor(NameAt(name, position), taken))];

        string NameAt(string name, int position)
        {
            if (string.IsNullOrWhiteSpace(name))
                return $"_c{position}";
            string numbered = $"{name}{position}";
            bool isAmbiguous =
                alike[name].Count() > 1
                && (alike[name].Count(other => other == name) > 1 || _records.Schema is not null || tableHas(numbered));
            return isAmbiguous ? numbered : name;
        }
    }
}
