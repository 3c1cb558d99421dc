using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>A Delta table's data files: Parquet, each with the statistics that the log repeats.</summary>
internal sealed class DeltaFormat(ITargetFormat parquet) : ITargetFormat
{
    /// <summary>Engines find a Delta table by these parameters. The SerDe is Spark's stand-in, so that no other engine reads the folder as plain Parquet.</summary>
    public StorageFormat Storage =>
        new(
            StorageFormat.Delta,
            parquet.Storage.Compression,
            "org.apache.hadoop.mapred.SequenceFileInputFormat",
            "org.apache.hadoop.hive.ql.io.HiveSequenceFileOutputFormat",
            "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe",
            new Dictionary<string, string> { ["serialization.format"] = "1" }
        )
        {
            TableParameters = new Dictionary<string, string>
            {
                ["table_type"] = "DELTA",
                ["spark.sql.sources.provider"] = StorageFormat.Delta,
            },
        };

    public string Suffix => parquet.Suffix;

    public long GroupBytes => parquet.GroupBytes;

    public IFragmentEncoder CreateEncoder() => parquet.CreateEncoder();

    public IFileSchema CreateSchema(StructType columns, int threads) =>
        new FileSchema(parquet.CreateSchema(columns, threads), columns);

    private sealed class FileSchema(IFileSchema inner, StructType columns) : IFileSchema
    {
        public int Version => inner.Version;

        public string? Problem => inner.Problem;

        public long GroupOverheadBytes => inner.GroupOverheadBytes;

        public IFileSchema? TryWiden(StructType wider) =>
            inner.TryWiden(wider) is IFileSchema widened ? new FileSchema(widened, wider) : null;

        public IFileWriter CreateWriter(IUpload upload) =>
            new FileWriter((ParquetFileWriter)inner.CreateWriter(upload), columns);
    }

    private sealed class FileWriter(ParquetFileWriter inner, StructType columns) : IFileWriter
    {
        public long Length => inner.Length;

        public long HeldBytes => inner.HeldBytes;

        public string? Statistics => new DeltaStatistics(inner.Groups).Describe(columns);

        public Task WriteGroupAsync(IReadOnlyList<Fragment> fragments) => inner.WriteGroupAsync(fragments);

        public Task EndAsync() => inner.EndAsync();
    }
}
