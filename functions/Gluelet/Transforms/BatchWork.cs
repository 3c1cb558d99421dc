using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json.Writing;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>
/// What a transform meets in one batch: the values that it must rescue, and the paths that match nothing.
/// </summary>
internal sealed class BatchWork(TransformContext context, string? sourcePath)
{
    private readonly Dictionary<int, List<(string Path, byte[] Json)>> _rescued = [];
    private readonly ByteBuffer _json = new();
    private readonly ColumnJson _writer = new();

    public TransformContext Context => context;

    public string? SourcePath => sourcePath;

    public List<string> Unmatched { get; } = [];

    /// <summary>
    /// Which name each field got, where other fields have a say in it. Kept only while a schema is worked out.
    /// </summary>
    public HashSet<string>? Routes { get; init; }

    /// <summary>
    /// Each adds this batch's values to the context's <see cref="TransformContext.Lessons"/>. They run in the rows'
    /// order. If there are any, the transform's result is not used.
    /// </summary>
    public List<Action> Lessons { get; } = [];

    /// <summary>About the first value that was rescued or could not be used.</summary>
    public string? Warning { get; private set; }

    public bool HasRescued => _rescued.Count > 0;

    public void Warn(string problem, string outcome) =>
        Warning ??= $"{(sourcePath is null ? "" : $"{Printable.Escape(sourcePath)}: ")}{problem}. {outcome}";

    public byte[] JsonOf(Column column, int index)
    {
        _json.Clear();
        _writer.Write(
            column.Type.Choices is null
                ? column
                : column.Members().Find(kind => kind.Column.IsValid(index))?.Column ?? column,
            index,
            _json
        );
        return _json.Written.ToArray();
    }

    /// <param name="expected">Null for a value that is not at fault, but has no column.</param>
    public void Rescue(Place place, Column column, int index, string? expected) =>
        Rescue(place, index, "", JsonOf(column, index), expected);

    /// <param name="within">The path from the value at <paramref name="index"/> to the part that is rescued.</param>
    public void Rescue(Place place, int index, string within, byte[] json, string? expected)
    {
        if (place.Locate(index) is not (int row, string path))
            return;
        path += within is "" or ['[', ..] ? within : $".{within}";
        if (
            expected is not null
            && !context.Records.RescuesAll
            && (context.Records.Mode == ParseMode.FailFast || context.Request.FailsFast)
        )
            throw new BadDataException(Describe(path, json, expected));
        if (Warning is null)
            Warn(Describe(path, json, expected), $"Such values are kept in {context.Records.RescuedColumn}");
        if (!_rescued.TryGetValue(row, out List<(string, byte[])>? values))
            _rescued[row] = values = [];
        values.Add((path, json));
    }

    public Column WithSafetyColumns(Column rows, Column from) =>
        rows.WithMembers([
            .. rows.Members(),
            .. from.Members()
                .Where(column =>
                    context.IsSafetyColumn(column.Name) && ((StructType)rows.Type).Find(column.Name) is null
                ),
        ]);

    /// <summary>The rows, with what was rescued added to what their rescue column holds.</summary>
    public Column WithRescued(Column rows, string? name = null)
    {
        if (!context.HasRescueColumn)
            return rows;
        name ??= context.Records.RescuedColumn;
        List<NamedColumn> columns = rows.Members();
        int at = ((StructType)rows.Type).IndexOf(name);
        if (at < 0)
        {
            at = columns.Count;
            columns.Add(new(name, Column.Nulls(DataType.String, rows.Length)));
        }
        if (columns[at].Column.Type.Kind != TypeKind.String)
            throw new BadDataException(
                $"the column {Printable.Excerpt(name)} is "
                    + $"{Printable.Excerpt(columns[at].Column.Type.ToString())}, and rescued values need a string. "
                    + "Choose another name with rescuedDataColumn"
            );
        if (_rescued.Count > 0)
            columns[at] = columns[at] with { Column = Merge(columns[at].Column, name) };
        return rows.WithMembers(columns);
    }

    /// <summary>
    /// These paths now lead to other fields. What was rescued under them must not pass for a value of those.
    /// </summary>
    public Column WithRescuedOfFormer(Column rows, IReadOnlyList<FieldPath> paths, ITransform step)
    {
        string name = context.Records.RescuedColumn;
        int at = ((StructType)rows.Type).IndexOf(name);
        List<NamedColumn> columns = rows.Members();
        if (at < 0 || columns[at].Column is not { Type.Kind: TypeKind.String, IsAllNull: false } column)
            return rows;
        paths = [.. paths.Where(path => !context.IsBackAt(path, step))];
        RescuedValues rescued = new(column, name);
        rescued.RenamePaths(path => paths.Any(field => RescuedPaths.IsWithin(path, field)) ? $"_former.{path}" : path);
        columns[at] = columns[at] with { Column = rescued.Build() };
        return rows.WithMembers(columns);
    }

    private static string Describe(string path, byte[] json, string? expected) =>
        expected is null
            ? $"field {Printable.Excerpt(path)} has no column"
            : $"field {Printable.Excerpt(path)}: expected {Printable.Excerpt(expected)}, "
                + $"found {Printable.Excerpt(json)}";

    private Column Merge(Column earlier, string name)
    {
        ColumnBuilder merged = new(DataType.String);
        for (int row = 0; row < earlier.Length; row++)
        {
            if (_rescued.TryGetValue(row, out List<(string, byte[])>? values))
                merged.AppendBytes(
                    Write(
                        earlier.IsValid(row)
                            ? [.. RescuedJson.Parse(earlier.Data.BytesAt(row), name), .. values]
                            : values
                    )
                );
            else if (earlier.IsValid(row))
                merged.AppendBytes(earlier.Data.BytesAt(row));
            else
                merged.AppendNull();
        }
        return new(DataType.String, merged.Build());
    }

    private ReadOnlySpan<byte> Write(List<(string Path, byte[] Json)> values)
    {
        HashSet<string> paths = [];
        return RescuedJson.Write(
            values.Select(value => (ColumnNames.Verbatim.UniqueNameFor(value.Path, paths), value.Json)),
            _json
        );
    }
}
