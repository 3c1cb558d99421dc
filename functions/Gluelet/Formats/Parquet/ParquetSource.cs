using Gluelet.Columns;
using Gluelet.Options;

namespace Gluelet.Formats.Parquet;

/// <summary>Parquet as a source. DuckDB reads it, because Parquet.Net fails on some files by other writers.</summary>
internal sealed record ParquetSource : ISourceFormat
{
    public static OptionGroup Declared { get; } =
        new OptionGroup()
            .With(ReadLimits.LeafColumnsOption)
            .WithoutEffect("datetimeRebaseMode", "int96RebaseMode", "useGlueParquetWriter", "blockSize", "pageSize");

    private static readonly Option<bool> s_mergesSchemas = Declared.Flag("mergeSchema", true);
    private static readonly Option<bool> s_binaryAsString = Declared.Flag("binaryAsString", false);
    private static readonly Option<bool> s_truncatesNanoseconds = Declared.Flag("truncateNanoseconds", false);

    public bool BinaryAsString { get; init; }

    public bool TruncatesNanoseconds { get; init; }

    /// <summary>
    /// For the files of one table, whose values must come out as they are. Integers and decimals may still widen,
    /// and a 32-bit integer takes the narrower type that the request's table has for it.
    /// </summary>
    public bool RequiresSameTypes { get; init; }

    /// <summary>Fails a file that stores a <c>timestamp</c> in a finer unit.</summary>
    public bool RequiresMilliseconds { get; init; }

    public int MaxLeafColumns { get; init; } = ReadLimits.LeafColumnsOption.Default;

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public static ParquetSource From(OptionSet options)
    {
        if (!options.Get(s_mergesSchemas))
            options.WarnOfNoEffect(s_mergesSchemas);
        return new()
        {
            BinaryAsString = options.Get(s_binaryAsString),
            TruncatesNanoseconds = options.Get(s_truncatesNanoseconds),
            MaxLeafColumns = options.Get(ReadLimits.LeafColumnsOption),
        };
    }

    public ReadResult Read(ReadRequest request, IRowSink sink) => request.RequiredSql.ReadParquet(this, request, sink);
}
