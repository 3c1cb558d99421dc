using System.Text;
using Gluelet.Catalogs;
using Gluelet.Compression;
using Gluelet.Execution;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Text.Writing;

/// <summary>
/// What JSON, CSV and text targets share: a fragment is finished text, and a file is a header and then its fragments.
/// </summary>
internal abstract class LineFormat : ITargetFormat
{
    public static OptionGroup LineOptions { get; } =
        new OptionGroup(OutputCodec.Declared)
            .Checking(group => group.OneOf("encoding", "UTF-8", "UTF8"))
            .Checking(group => group.OneOf("charset", "UTF-8", "UTF8"));

    private static readonly Option<string?> s_lineEnd = LineOptions.NonEmptyText("lineSep");

    /// <param name="forTable">Whether a catalog will offer the files to Athena.</param>
    protected LineFormat(OptionSet options, bool forTable)
    {
        (Codec, ForTable) = (OutputCodec.From(options), forTable);
        string lineEnd = options.Get(s_lineEnd) ?? "\n";
        if (forTable && lineEnd is not ("\n" or "\r\n"))
            throw NotForTables(options, s_lineEnd, "other line ends than \\n and \\r\\n");
        LineEnd = Encoding.UTF8.GetBytes(lineEnd);
    }

    public abstract StorageFormat Storage { get; }

    public string Suffix => Extension + Codec.Suffix;

    public long GroupBytes => 16 << 20;

    public virtual bool IsPositional => false;

    protected abstract string Extension { get; }

    /// <summary>Whether text that was written for fewer fields is still right.</summary>
    protected virtual bool SurvivesWidening => false;

    protected bool ForTable { get; }

    protected byte[] LineEnd { get; }

    private OutputCodec Codec { get; }

    public virtual IReadOnlyList<string> TakeWarnings() => [];

    public abstract IFragmentEncoder CreateEncoder();

    public virtual ITargetFormat Following(StructType tableColumns) => this;

    public IFileSchema CreateSchema(StructType columns, int threads) => new FileSchema(this, columns, new(threads));

    protected static InvalidJobException NotForTables(OptionSet options, Option option, string what) =>
        options.Wrong(option, $"Athena cannot read {what}. Remove it, or remove database and table_name");

    protected static BadDataException LineBreakInTable(string column, ReadOnlySpan<byte> value) =>
        new(
            $"the value '{Printable.Excerpt(Encoding.UTF8.GetString(value))}' of the column "
                + $"'{Printable.Excerpt(column)}' has a line break, "
                + "which Athena would read as the end of its row. "
                + "Write json or parquet, or remove database and table_name"
        );

    protected StorageFormat StoredAs(string classification, string serDe, Dictionary<string, string> serDeParameters) =>
        new(
            classification,
            Codec.Name,
            "org.apache.hadoop.mapred.TextInputFormat",
            "org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat",
            serDe,
            serDeParameters
        );

    /// <summary>Why no file can have these columns, or null.</summary>
    protected virtual string? ProblemWith(StructType columns) => null;

    protected virtual byte[] HeaderOf(StructType columns) => [];

    private sealed class FileSchema(LineFormat format, StructType columns, WorkerPool workers) : IFileSchema
    {
        public int Version => 0;

        public string? Problem => format.ProblemWith(columns);

        public long GroupOverheadBytes => 0;

        public IFileSchema? TryWiden(StructType wider) =>
            format.SurvivesWidening || wider.Equals(columns) ? new FileSchema(format, wider, workers) : null;

        public IFileWriter CreateWriter(IUpload upload) =>
            new LineFileWriter(format.HeaderOf(columns), format.Codec, workers, upload);
    }
}
