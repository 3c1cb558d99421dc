using Gluelet.Formats.Parquet.Layout;
using Gluelet.Formats.Parquet.Pages;
using Gluelet.Storage;
using Gluelet.Types;
using Parquet.Meta;

namespace Gluelet.Formats.Parquet;

/// <summary>
/// Widening touches no fragment: it notes where each leaf was, and the nulls are made when a row group is.
/// </summary>
/// <param name="steps">For each older version, the source in it of each leaf of the next version.</param>
internal sealed class ParquetFileSchema(
    StructType columns,
    ColumnTree tree,
    LeafSource[][] steps,
    ChunkEncoderPool encoders,
    TimestampUnit timestampUnit
) : IFileSchema
{
    /// <summary>What the metadata of one column chunk takes on the heap, apart from its bounds and indexes.</summary>
    public const int ChunkMetadataBytes = 850;

    private const int MaxCondensedLeaves = 512;

    /// <summary>With the fragment that completes it, a run still fits two of the writer's blocks.</summary>
    private const int MinRunBytes = 1800 << 10;

    private readonly Lazy<LeafSource[][]> _sources = new(() => Compose(steps));
    private readonly Lazy<List<SchemaElement>> _elements = new(() => SchemaElements.Of(tree, timestampUnit));

    public StructType Columns => columns;

    public TimestampUnit TimestampUnit => timestampUnit;

    public int Version => steps.Length;

    public string? Problem =>
        tree.FindEmptyStruct() switch
        {
            null => null,
            { Parent: null } => "the records have no fields, and a Parquet file needs at least one column",
            ColumnNode empty => $"'{Printable.Excerpt(string.Join('.', empty.Path))}' is a struct with no fields, "
                + "which Parquet cannot store. Give it a type in schemaHints",
        };

    public long GroupOverheadBytes => (long)LeafCount * ChunkMetadataBytes;

    /// <summary>A run becomes a page of each column, so it needs some rows for each, and pages of the usual size.</summary>
    public long? CondensedRunBytes =>
        LeafCount <= MaxCondensedLeaves && encoders.Options.PageBytes >= 1 << 20
            ? Math.Max(MinRunBytes, LeafCount * (16L << 10))
            : null;

    public int LeafCount => tree.Leaves.Count;

    public List<SchemaElement> Elements => _elements.Value;

    public IFileSchema? TryWiden(StructType grown)
    {
        ColumnTree wider = new(grown);
        return LeafSource.Match(tree, wider) is LeafSource[] step
            ? new ParquetFileSchema(grown, wider, [.. steps, step], encoders, timestampUnit)
            : null;
    }

    public Task<Fragment> CondenseAsync(Fragment[] run, Fragment? previous) =>
        encoders.RunAsync(encoder => encoder.Condenser.Condense(this, run, previous));

    public IFileWriter CreateWriter(IUpload upload) => new ParquetFileWriter(this, encoders, upload);

    public LeafReader Read(int leaf, Fragment[] fragments) => new(tree.Leaves[leaf], fragments, _sources.Value);

    private static LeafSource[][] Compose(LeafSource[][] steps)
    {
        LeafSource[][] sources = [.. steps];
        for (int version = steps.Length - 2; version >= 0; version--)
            sources[version] = Array.ConvertAll(sources[version + 1], source => source.Through(steps[version]));
        return sources;
    }
}
