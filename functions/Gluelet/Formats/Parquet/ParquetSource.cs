using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Options;

namespace Gluelet.Formats.Parquet;

/// <summary>Parquet as a source. DuckDB reads it, because Parquet.Net fails on some files by other writers.</summary>
internal sealed record ParquetSource(TypedOptions Typed) : ISourceFormat
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(TypedOptions.Declared).WithoutEffect(
            "int96RebaseMode",
            "useGlueParquetWriter",
            "blockSize",
            "pageSize"
        );

    private static readonly Option<bool> s_binaryAsString = Declared.Flag("binaryAsString", false);

    public bool BinaryAsString { get; init; }

    /// <summary>Fails a file that stores a <c>timestamp</c> in a finer unit.</summary>
    public bool RequiresMilliseconds { get; init; }

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public static ParquetSource From(OptionSet options) =>
        new(TypedOptions.From(options)) { BinaryAsString = options.Get(s_binaryAsString) };

    public ReadResult Read(ReadRequest request, IRowSink sink) => request.RequiredSql.ReadParquet(this, request, sink);
}
