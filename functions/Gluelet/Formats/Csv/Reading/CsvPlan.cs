using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Csv.Reading;

internal enum CsvRole
{
    Data,
    FileName,
    FileTime,
    Corrupt,
    Rescued,
}

/// <param name="Type">Null while an inferred column has shown none.</param>
/// <param name="IsWanted">False for a column that appears only once it holds a value.</param>
internal sealed record CsvColumn(string Name, CsvRole Role, DataType? Type, bool IsFixed, bool IsWanted)
{
    public ConversionRule Rule { get; init; }
}

/// <summary>
/// The columns of a read so far. It never changes: a chunk that shows something new gives another plan.
/// </summary>
internal sealed class CsvPlan
{
    private readonly CsvReadOptions _options;
    private readonly ReadRequest _request;
    private readonly KeyOwners _table;
    private readonly OrderedDictionary<string, CsvColumn> _known;

    private CsvPlan(
        CsvReadOptions options,
        ReadRequest request,
        KeyOwners table,
        OrderedDictionary<string, CsvColumn> known
    )
    {
        (_options, _request, _table, _known) = (options, request, table, known);
        Columns =
        [
            .. known
                .Values.Where(column =>
                    column.IsWanted && (column.Type is not null || !options.Records.DropsUntypedFields)
                )
                .OrderBy(column =>
                    column.Role == CsvRole.Data || options.Records.Schema?.Find(column.Name) is not null
                        ? CsvRole.Data
                        : column.Role
                ),
        ];
        Schema = new([
            .. Columns.Select(column => new Field(
                column.Name,
                column.Type ?? (request.MarksUntypedFields ? DataType.Untyped : DataType.String)
            )
            {
                IsDeclared = options.Records.Schema is not null || options.ColumnNames.Count > 0,
            }),
        ]);
    }

    /// <summary>Those of <see cref="Schema"/>.</summary>
    public CsvColumn[] Columns { get; }

    public StructType Schema { get; }

    public static CsvPlan First(CsvReadOptions options, ReadRequest request)
    {
        RecordOptions records = options.Records;
        OrderedDictionary<string, CsvColumn> known = new(StringComparer.OrdinalIgnoreCase);
        foreach (Field field in records.Schema?.Fields ?? [])
            known[field.Name] = new(field.Name, CsvRole.Data, field.Type, IsFixed: true, IsWanted: true)
            {
                Rule = ConversionRule.Named,
            };
        Add(records.FileNameColumn, CsvRole.FileName, DataType.String, isWanted: true);
        Add(records.FileTimeColumn, CsvRole.FileTime, DataType.Timestamp, isWanted: true);
        Add(records.CorruptColumn, CsvRole.Corrupt, DataType.String, isWanted: false);
        Add(records.RescuedColumn, CsvRole.Rescued, DataType.String, records.RescuesAll);

        return new(options, request, new(request.TableSchema, request.TargetNames), known);

        void Add(string? name, CsvRole role, DataType type, bool isWanted)
        {
            if (name is not null)
                known[name] = new(name, role, type, IsFixed: true, isWanted || known.ContainsKey(name));
        }
    }

    /// <summary>The column for a name in a header, or null if the job's schema has none.</summary>
    public CsvColumn? Find(string name)
    {
        if (_known.TryGetValue(name, out CsvColumn? column) || _options.Records.Schema is not null)
            return column;
        if (
            _options.Records.Hints.FirstOrDefault(hint => hint.Path[0].Equals(name, StringComparison.OrdinalIgnoreCase))
            is SchemaHint given
        )
            return new(name, CsvRole.Data, given.Type, IsFixed: true, IsWanted: false) { Rule = ConversionRule.Named };
        DataType? type = TypeForTable(name) ?? (_options.InfersSchema ? null : DataType.String);
        return new(name, CsvRole.Data, type, IsFixed: type is not null, IsWanted: false);
    }

    /// <summary>The plan that also fits a chunk, which is this one if nothing is new.</summary>
    public CsvPlan With(CsvChunk chunk)
    {
        List<CsvColumn> changed = [];
        for (int i = 0; i < chunk.Header.Names.Length; i++)
        {
            if (Find(chunk.Header.Names[i]) is not CsvColumn column)
                continue;
            DataType? shown = chunk.Types[i];
            column = column with
            {
                Type = column.IsFixed || shown is null ? column.Type : TypeMerge.Widest(column.Type ?? shown, shown),
                IsWanted = column.IsWanted || shown is not null || i < chunk.Header.Required,
            };
            if (column != _known.GetValueOrDefault(column.Name))
                changed.Add(column);
        }
        return changed.Count == 0 ? this : With(changed);
    }

    public CsvPlan With(CsvRole needed) =>
        With([_known.Values.First(column => column.Role == needed) with { IsWanted = true }]);

    /// <summary>
    /// A cell is converted once: by way of an inferred double, 1.10 would reach a string column as 1.1.
    /// </summary>
    private DataType? TypeForTable(string name)
    {
        if (_table.Find(name)?.Column.Type is DataType type)
            return type.IsNested ? DataType.UnparsedCell : type;
        return _request.LaterTypeOf(new(name) { IsPlainScalar = true }) is null ? null : DataType.UnparsedCell;
    }

    private CsvPlan With(List<CsvColumn> changed)
    {
        OrderedDictionary<string, CsvColumn> known = new(_known, StringComparer.OrdinalIgnoreCase);
        foreach (CsvColumn column in changed)
            known[column.Name] = column;
        return known.Values.Count(column => column.Role == CsvRole.Data) <= _options.Limits.LeafColumns
            ? new(_options, _request, _table, known)
            : throw new BadDataException(
                $"the headers name more than {_options.Limits.LeafColumns:N0} columns in all, "
                    + "which is the limit. Raise maxLeafColumns if that is intended"
            );
    }
}
