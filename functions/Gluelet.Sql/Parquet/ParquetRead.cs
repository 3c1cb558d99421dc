using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Formats.Typed;
using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Storage;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Sql.Parquet;

/// <summary>Opens Parquet objects in DuckDB, one after another.</summary>
internal sealed class ParquetRead(ParquetSource options, ReadRequest request) : IDisposable
{
    private readonly ScratchFolder _scratch = new();
    private readonly SourceOpener _opener = request.OpenSources();
    private Database? _database;

    public ReadResult Run(IRowSink sink) =>
        new TypedRead("Parquet", Open, options.Typed, request with { Caster = BatchCast.To }, sink)
        {
            Threads = 1,
        }.Run();

    public void Dispose()
    {
        _database?.Dispose();
        _scratch.Dispose();
    }

    private ParquetFile Open(int index)
    {
        ParquetFile file = new(this, request.Sources[index], _scratch.NewPath());
        try
        {
            using Stream content = _opener.Open(index);
            ScratchFolder.Place(file.Source, content, file.Path);
            Guard(file, () => Query(file));
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private void Query(ParquetFile file)
    {
        LegacyTimes? legacy = ScratchParquet.Prepare(file.Path, request.Cancel).Legacy;
        _database ??= new(_scratch, request.Budget.Bytes / 3, request.Cancel, maxThreads: 1);
        ParquetColumns columns = new(_database, file.Path);
        file.Rows = _database.Query(
            $"FROM read_parquet({SqlText.Literal(file.Path)}, hive_partitioning = false, "
                + $"binary_as_string = {options.BinaryAsString})"
        );
        file.Type = columns.Refine(file.Rows.Type, options, legacy);

        // Some engines store a small integer in 32 bits, with nothing to tell.
        if (options.Typed.RequiresSameTypes)
            file.Type = SmallIntegers.Narrow(file.Type, request.TableSchema);
        file.Schema = (StructType)file.Type.ToDataType();
    }

    private void Guard(ParquetFile file, Action step)
    {
        try
        {
            step();
        }
        catch (SqlException shortage) when (shortage.IsShortage)
        {
            throw new GlueletException(
                $"{Printable.Escape(file.Source.Path)}: {Printable.Escape(shortage.FirstLine)}. "
                    + "Its row groups may need more memory than the job has",
                shortage
            );
        }
        catch (SqlException damage)
        {
            // DuckDB gives up on a database after some faults, and the next object is not to blame.
            file.Dispose();
            _database?.Dispose();
            _database = null;
            RequireUnchanged(file.Source);
            string problem = damage.FirstLine.Replace(file.Path, StorePath.NameOf(file.Source.Path));
            throw new InvalidDataException(Printable.Escape(problem), damage);
        }
        catch (BadDataException)
        {
            RequireUnchanged(file.Source);
            throw;
        }
    }

    /// <summary>DuckDB reads a local file in place, where it may have been replaced since it was opened.</summary>
    private void RequireUnchanged(Split source)
    {
        if (!StorePath.IsS3(source.Path))
            source.OpenAsync(request.Store, 0, request.Cancel).GetAwaiter().GetResult().Dispose();
    }

    /// <param name="path">In the scratch folder.</param>
    private sealed class ParquetFile(ParquetRead read, Split source, string path) : ITypedFile
    {
        private IEnumerator<Batch>? _batches;

        public Split Source => source;

        public string Path => path;

        public QueryRows? Rows { get; set; }

        public VectorType Type { get; set; } = VectorType.Row([]);

        public StructType Schema { get; set; } = StructType.Empty;

        public Batch? Read(BatchBuilder builder, StructType merged)
        {
            IEnumerator<Batch> batches = _batches ??= Rows!.Batches(Type, CopiedAs(merged)).GetEnumerator();
            bool hasRows = false;
            read.Guard(this, () => hasRows = batches.MoveNext());
            if (!hasRows)
                read.RequireUnchanged(source);
            return hasRows ? batches.Current : null;
        }

        public void Dispose()
        {
            _batches?.Dispose();
            Rows?.Dispose();
            Rows = null;
            File.Delete(path);
        }

        /// <summary>The copiers themselves widen a type where no value changes.</summary>
        private StructType CopiedAs(StructType merged) =>
            TypeMerge.ByName(merged, Schema, (wider, own) => TypeMerge.HoldsAll(own, wider) ? wider : own)!;
    }
}
