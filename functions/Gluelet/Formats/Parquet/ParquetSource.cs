using Gluelet.Columns;
using Gluelet.Options;

namespace Gluelet.Formats.Parquet;

/// <summary>Parquet as a source. DuckDB reads it, because Parquet.Net fails on some files by other writers.</summary>
internal sealed record ParquetSource : ISourceFormat
{
    public bool BinaryAsString { get; init; }

    public bool TruncatesNanoseconds { get; init; }

    /// <summary>For the files of one table, whose values must come out as they are. Integers and decimals may still widen.</summary>
    public bool RequiresSameTypes { get; init; }

    public int MaxLeafColumns { get; init; } = new ReadLimits().LeafColumns;

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public static ParquetSource From(OptionSet options)
    {
        if (options.Flag("mergeSchema") == false)
            options.WithoutEffect("mergeSchema");
        options.WithoutEffect("datetimeRebaseMode", "int96RebaseMode", "useGlueParquetWriter", "blockSize", "pageSize");
        return new()
        {
            BinaryAsString = options.Flag("binaryAsString") ?? false,
            TruncatesNanoseconds = options.Flag("truncateNanoseconds") ?? false,
            MaxLeafColumns = (int)(options.Number("maxLeafColumns", max: 1_000_000) ?? new ReadLimits().LeafColumns),
        };
    }

    public ReadResult Read(ReadRequest request, IRowSink sink) => request.RequiredSql.ReadParquet(this, request, sink);
}
