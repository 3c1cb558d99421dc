using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Sql.Parquet;

/// <summary>
/// Reads Parquet objects one after another, in one pass while each only adds fields to those before it.
/// Otherwise the rest of the pass only gathers schemas, and a second pass reads the rows.
/// </summary>
internal sealed class ParquetRead(ParquetSource options, ReadRequest request, IRowSink sink) : IDisposable
{
    private readonly ScratchFolder _scratch = new();
    private readonly List<SourceFailure> _failures = [];
    private Database? _database;
    private StructType _merged = StructType.Empty;
    private StructType _schema = StructType.Empty;
    private bool _needsRestart;
    private long _rows;

    public ReadResult Run()
    {
        ReadAll();
        if (_needsRestart && _failures.Count == 0)
        {
            sink.Reset();
            sink.TrySetSchema(_schema);
            (_needsRestart, _rows) = (false, 0);
            ReadAll();
        }

        return new(_schema, new(_rows, 0, 0, 0), _failures, []);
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
        foreach ((int index, StoredObject source) in request.Sources.Index().Where(each => each.Item.Size > 0))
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
                        $"it cannot be read as Parquet: {Printable.Escape(damage.FirstLine.Replace(file, StorePath.NameOf(source.Path)))}",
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

    private SqlException? TryRead(StoredObject source, string file, IRowEncoder encoder)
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
                    $"{Printable.Escape(source.Path)}: {Printable.Escape(failure.FirstLine)}. Its row groups may need more memory than the job has",
                    failure
                );
        }
    }

    private void Read(StoredObject source, string file, IRowEncoder encoder)
    {
        _database ??= new(_scratch, request.Budget.Bytes / 3, request.Cancel, maxThreads: 1);
        ParquetColumns columns = new(_database, file);
        using QueryRows rows = _database.Query(
            $"FROM read_parquet({SqlText.Literal(file)}, hive_partitioning = false, binary_as_string = {options.BinaryAsString})"
        );
        VectorType type = columns.Refine(rows.Type, options.TruncatesNanoseconds);
        Grow((StructType)type.ToDataType());
        if (_needsRestart)
            return;

        // After a failure the rows are lost, but each damaged object must still be found.
        foreach (Batch batch in rows.Batches(type, _schema).Where(_ => _failures.Count == 0))
        {
            sink.Append(encoder.Encode(batch with { SourcePath = source.Path }));
            _rows += batch.Length;
        }
    }

    private void Grow(StructType file)
    {
        StructType merged = SchemaMerge.Merge(_merged, file),
            schema = request.MarksUntypedFields ? merged : (StructType)SchemaMerge.Settle(merged);
        if (schema.LeafCount > options.MaxLeafColumns)
            throw new BadDataException(
                $"the schema has more than {options.MaxLeafColumns:N0} leaf columns, which is the limit. Raise maxLeafColumns if that is intended"
            );
        _merged = merged;
        if (schema.Equals(_schema))
            return;
        _needsRestart =
            _needsRestart || (_rows > 0 && !SchemaMerge.OnlyAdds(_schema, schema)) || !sink.TrySetSchema(schema);
        _schema = schema;
    }

    /// <summary>DuckDB reads a local file in place, where it may have been replaced since it was opened.</summary>
    private void RequireUnchanged(StoredObject source)
    {
        if (!StorePath.IsS3(source.Path))
            request.Store.OpenAsync(source, 0, request.Cancel).GetAwaiter().GetResult().Dispose();
    }
}
