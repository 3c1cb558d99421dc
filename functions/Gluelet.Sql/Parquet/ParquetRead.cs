using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Storage;
using Gluelet.Transforms;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Sql.Parquet;

/// <summary>
/// Reads Parquet objects one after another, in one pass while each only adds fields to those before it.
/// Otherwise the rest of the pass only gathers schemas, and a second pass reads the rows.
/// </summary>
internal sealed class ParquetRead(ParquetSource options, ReadRequest request, IRowSink sink) : IDisposable
{
    private readonly ScratchFolder _scratch = new();
    private readonly List<SourceFailure> _failures = [];
    private readonly KeyOwners _table = new(request.TableSchema, request.TargetNames);
    private Database? _database;
    private string? _warning;
    private StructType _merged = StructType.Empty;
    private StructType _schema = StructType.Empty;
    private bool _needsRestart;
    private bool _hasRescueColumn;
    private long _rows;

    public ReadResult Run()
    {
        ReadAll();
        while (_needsRestart && _failures.Count == 0)
        {
            sink.Reset();
            sink.TrySetSchema(_schema);
            (_needsRestart, _rows) = (false, 0);
            ReadAll();
        }

        return new(_schema, new(_rows, 0, 0, 0), _failures, _warning is null ? [] : [_warning]);
    }

    public void Dispose()
    {
        _database?.Dispose();
        _scratch.Dispose();
    }

    private void ReadAll()
    {
        IRowEncoder encoder = sink.CreateEncoder();
        SourceOpener opener = request.OpenSources();
        foreach ((int index, Split source) in request.Sources.Index().Where(each => each.Item.Size > 0))
        {
            string file = _scratch.NewPath();
            try
            {
                using Stream content = opener.Open(index);
                ScratchFolder.Place(source, content, file);
                if (TryRead(source, file, encoder) is SqlException damage)
                {
                    // DuckDB gives up on a database after some faults, and the next object is not to blame.
                    _database?.Dispose();
                    _database = null;
                    RequireUnchanged(source);
                    throw new BadDataException(
                        "it cannot be read as Parquet: "
                            + $"{Printable.Escape(damage.FirstLine.Replace(file, StorePath.NameOf(source.Path)))}",
                        damage
                    );
                }

                RequireUnchanged(source);
            }
            catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException)
            {
                _failures.Add(new(source, failure));
            }
            finally
            {
                File.Delete(file);
            }
        }
    }

    private SqlException? TryRead(Split source, string file, IRowEncoder encoder)
    {
        try
        {
            Read(source, file, encoder);
            return null;
        }
        catch (SqlException failure)
        {
            return !failure.IsShortage
                ? failure
                : throw new GlueletException(
                    $"{Printable.Escape(source.Path)}: {Printable.Escape(failure.FirstLine)}. "
                        + "Its row groups may need more memory than the job has",
                    failure
                );
        }
    }

    private LegacyTimes? Prepare(Split source, string file)
    {
        try
        {
            return ScratchParquet.Prepare(file, request.Cancel).Legacy;
        }
        catch (BadDataException)
        {
            RequireUnchanged(source);
            throw;
        }
    }

    private void Read(Split source, string file, IRowEncoder encoder)
    {
        LegacyTimes? legacy = Prepare(source, file);
        _database ??= new(_scratch, request.Budget.Bytes / 3, request.Cancel, maxThreads: 1);
        ParquetColumns columns = new(_database, file);
        using QueryRows rows = _database.Query(
            $"FROM read_parquet({SqlText.Literal(file)}, hive_partitioning = false, "
                + $"binary_as_string = {options.BinaryAsString})"
        );
        VectorType type = columns.Refine(rows.Type, options, legacy);
        if (options.RequiresSameTypes)
            type = SmallIntegers.Narrow(type, request.TableSchema);
        StructType own = (StructType)type.ToDataType();
        RequireDistinctNames(own, "");
        Grow(own);
        if (_needsRestart)
            return;

        // After a failure the rows are lost, but each damaged object must still be found.
        StructType copied = TypeMerge.ByName(_schema, own, (merged, ours) =>
            VectorCopier.CanWiden(ours, merged) ? merged : ours
        )!;
        foreach (Batch batch in rows.Batches(type, copied).Where(_ => _failures.Count == 0))
        {
            if ((copied.Equals(_schema) ? batch : Convert(batch, source)) is not Batch merged)
                return;
            sink.Append(encoder.Encode(merged with { SourcePath = source.Path }));
            _rows += batch.Length;
        }
    }

    /// <summary>
    /// Gives a file's rows the types of all files. Null if that takes the rescue column, and so another pass.
    /// </summary>
    private Batch? Convert(Batch batch, Split source)
    {
        RecordOptions records = new();
        BatchWork work = new(new(request, records) { HasRescueColumn = _hasRescueColumn }, source.Path);
        Column converted = new Cast(work, records.Times, ConversionRule.Exact).To(
            _schema,
            Column.Of(batch),
            Place.Root
        );
        if (work.HasRescued && !_hasRescueColumn)
        {
            Grow(new([new(records.RescuedColumn, DataType.String)]));
            (_hasRescueColumn, _needsRestart) = (true, true);
            return null;
        }

        _warning ??= work.Warning;
        return work.WithRescued(converted).ToBatch(source.Path);
    }

    private static void RequireDistinctNames(DataType type, string path)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (Field field in (type as StructType)?.Fields ?? [])
        {
            if (!seen.Add(field.Name))
                throw new BadDataException(
                    $"it has two columns named '{Printable.Excerpt(path + field.Name)}', apart from their case"
                );
            RequireDistinctNames(field.Type, $"{path}{field.Name}.");
        }

        if (type.ElementType is DataType element)
            RequireDistinctNames(element, path);
    }

    private StructType Merge(StructType file)
    {
        if (options.RequiresSameTypes)
        {
            return TypeMerge.ByName(_merged, file, (a, b) =>
                VectorCopier.CanWiden(a, b) || VectorCopier.CanWiden(b, a) ? TypeMerge.Common(a, b) : null
            ) ?? throw new BadDataException("one of its columns has another type in an earlier file");
        }

        // Where files disagree on a column that the table has, each goes straight to the table's type.
        StructType widest = (StructType)TypeMerge.Widest(_merged, file);
        return new([
            .. widest.Fields.Select(field =>
                IsDisputed(field.Name, file) && TablesTypeOf(field.Name) is DataType type
                    ? field with
                    {
                        Type = type,
                    }
                    : field
            ),
        ]);
    }

    private bool IsDisputed(string name, StructType file) =>
        request.TableSchema is not null
        && _merged.Find(name)?.Type is { IsUntyped: false } earlier
        && file.Find(name)?.Type is { IsUntyped: false } own
        && earlier != own;

    private DataType? TablesTypeOf(string name) =>
        _table.Find(name)?.Column.Type is { IsNested: false, IsTimestamp: false } type ? type : null;

    private void Grow(StructType file)
    {
        StructType merged = Merge(file);
        StructType schema = request.MarksUntypedFields
            ? merged
            : (StructType)merged.Map(scalar: type => type.IsUntyped ? DataType.String : type);
        if (schema.LeafCount > options.MaxLeafColumns)
            throw new BadDataException(
                $"the schema has more than {options.MaxLeafColumns:N0} leaf columns, which is the limit. "
                    + "Raise maxLeafColumns if that is intended"
            );
        _merged = merged;
        if (schema.Equals(_schema))
            return;
        _needsRestart =
            _needsRestart || (_rows > 0 && !SchemaGrowth.HasSameTypes(_schema, schema)) || !sink.TrySetSchema(schema);
        _schema = schema;
    }

    /// <summary>DuckDB reads a local file in place, where it may have been replaced since it was opened.</summary>
    private void RequireUnchanged(Split source)
    {
        if (!StorePath.IsS3(source.Path))
            source.OpenAsync(request.Store, 0, request.Cancel).GetAwaiter().GetResult().Dispose();
    }
}
