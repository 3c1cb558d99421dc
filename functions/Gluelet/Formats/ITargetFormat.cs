using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats;

/// <summary>
/// A format with its options: Arrow batches in, files out. Rows are first encoded as fragments, which wait in memory,
/// and a group of fragments is later written to a file in one go.
/// </summary>
internal interface ITargetFormat
{
    StorageFormat Storage { get; }

    /// <summary>The end of a file's name, such as <c>.snappy.parquet</c>.</summary>
    string Suffix { get; }

    /// <summary>How many bytes of fragments make a full group.</summary>
    long GroupBytes { get; }

    /// <summary>Whether readers find a column by its place in a file, and not by its name.</summary>
    bool IsPositional => false;

    /// <summary>Reads its files back with every type and value as it was. Null if they cannot be rewritten.</summary>
    ISourceFormat? ExactReader => null;

    /// <summary>Itself in each of its codecs, so that a rewrite can keep the one that a file's name shows.</summary>
    IEnumerable<ITargetFormat> InEachCodec => [];

    /// <summary>Narrows a table's names to those that its files can hold.</summary>
    ColumnNames NamesWithin(ColumnNames table) => table;

    /// <summary>The format for files that join a table with these columns.</summary>
    ITargetFormat Following(StructType tableColumns) => this;

    /// <summary>What the user should know about the values that were written since the last call.</summary>
    IReadOnlyList<string> TakeWarnings() => [];

    /// <summary>An encoder for one thread.</summary>
    IFragmentEncoder CreateEncoder();

    /// <param name="threads">The most that all its files together may keep busy.</param>
    IFileSchema CreateSchema(StructType columns, int threads);
}

internal interface IFragmentEncoder
{
    /// <summary>Appends a fragment that holds these rows of the batch, in this order.</summary>
    void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output);
}

/// <param name="Version">The <see cref="IFileSchema.Version"/> of the schema that the rows had.</param>
internal readonly record struct Fragment(ReadOnlyMemory<byte> Bytes, int Rows, int Version);

/// <summary>
/// The columns of a format's files. Its writers take fragments of this version and of all that it was widened from.
/// </summary>
internal interface IFileSchema
{
    int Version { get; }

    /// <summary>Why no file can have these columns, or null.</summary>
    string? Problem { get; }

    /// <summary>The memory that writing a group takes, however few its rows.</summary>
    long GroupOverheadBytes { get; }

    /// <summary>
    /// The next version, which has more fields. Null if the fragments made so far cannot be written under it.
    /// </summary>
    IFileSchema? TryWiden(StructType columns);

    /// <summary>How many bytes of a partition's fragments are worth condensing. Null if none are.</summary>
    long? CondensedRunBytes => null;

    /// <summary>Makes one smaller fragment of several, by doing now what writing them would do later.</summary>
    /// <param name="previous">The one that it made of the rows before these in their group, if any.</param>
    Task<Fragment> CondenseAsync(Fragment[] run, Fragment? previous) => throw new NotSupportedException();

    IFileWriter CreateWriter(IUpload upload);
}

/// <summary>Writes one file's bytes. Different files may be written at once.</summary>
internal interface IFileWriter
{
    long Length { get; }

    /// <summary>The memory that it holds until the file ends.</summary>
    long HeldBytes { get; }

    /// <summary>Of the finished file's first columns. Null if the format keeps none.</summary>
    FileStatistics? StatisticsOf(int maxColumns) => null;

    Task WriteGroupAsync(IReadOnlyList<Fragment> fragments);

    /// <summary>Writes the file's end. The caller completes the upload.</summary>
    Task EndAsync();
}
