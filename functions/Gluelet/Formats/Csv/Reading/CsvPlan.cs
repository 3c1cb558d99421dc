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
    /// <summary>As a header spells it. The name has a suffix if another key differs only in case.</summary>
    public string Key { get; init; } = Name;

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
    private readonly Dictionary<string, CsvColumn> _byKey;

    private CsvPlan(
        CsvReadOptions options,
        ReadRequest request,
        KeyOwners table,
        OrderedDictionary<string, CsvColumn> known
    )
    {
        (_options, _request, _table, _known) = (options, request, table, known);
        _byKey = known.Values.ToDictionary(column => column.Key);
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
                column.Type ?? (request.MarksUntypedFields ? DataType.Untyped : DataType.String),
                column.Key == column.Name ? null : column.Key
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

    /// <summary>The column of each cell, or null where the job's schema has none. It may be new to this plan.</summary>
    public CsvColumn?[] ColumnsOf(CsvHeader header)
    {
        CsvColumn?[] columns = [.. header.Names.Select(_byKey.GetValueOrDefault)];
        HashSet<string> claimed = new(columns.OfType<CsvColumn>().Select(column => column.Name), _known.Comparer);
        foreach ((int position, string key) in header.Names.Index().Where(cell => columns[cell.Index] is null))
        {
            columns[position] = InOtherCase(key, claimed) ?? NewColumn(key, claimed);
            if (columns[position] is CsvColumn column)
                claimed.Add(column.Name);
        }
        return columns;
    }

    public bool TableHas(string key) => _table.Find(key) is not null || IsMovedToTable(key);

    /// <summary>The plan that also fits a chunk, which is this one if nothing is new.</summary>
    public CsvPlan With(CsvChunk chunk)
    {
        List<CsvColumn> changed = [];
        foreach ((int i, CsvColumn? found) in ColumnsOf(chunk.Header).Index())
        {
            if (found is not CsvColumn column)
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

    private CsvColumn? InOtherCase(string key, HashSet<string> claimed) =>
        _known.TryGetValue(key, out CsvColumn? column)
        && column.Key.Equals(key, StringComparison.OrdinalIgnoreCase)
        && !claimed.Contains(key)
        && (_options.Records.Schema is not null || !_request.SeparateKeys.Contains(key))
            ? column
            : null;

    private CsvColumn? NewColumn(string key, HashSet<string> claimed)
    {
        if (_options.Records.Schema is not null)
            return null;
        string name = key;
        for (int suffix = 1; claimed.Contains(name) || _known.ContainsKey(name); suffix++)
            name = $"{key}_{suffix}";

        SchemaHint? hint = _options.Records.Hints.FirstOrDefault(hint => hint.Path[0] == key)
            ?? _options.Records.Hints.FirstOrDefault(hint =>
                hint.Path[0].Equals(key, StringComparison.OrdinalIgnoreCase)
            );
        DataType? type = hint?.Type ?? TypeForTable(key) ?? (_options.InfersSchema ? null : DataType.String);
        return new(name, CsvRole.Data, type, IsFixed: type is not null, IsWanted: false)
        {
            Key = key,
            Rule = hint is null ? ConversionRule.Exact : ConversionRule.Named,
        };
    }

    private bool IsMovedToTable(string key) => _request.LaterTypeOf(new(key) { IsPlainScalar = true }) is not null;

    /// <summary>
    /// A cell is converted once: by way of an inferred double, 1.10 would reach a string column as 1.1.
    /// </summary>
    private DataType? TypeForTable(string name)
    {
        if (_table.Find(name)?.Column.Type is DataType type)
            return type.IsNested ? DataType.UnparsedCell : type;
        return IsMovedToTable(name) ? DataType.UnparsedCell : null;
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
