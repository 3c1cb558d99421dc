using System.Collections.Concurrent;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>Widening touches no fragment: a column that one lacks is null in all its rows.</summary>
/// <param name="versions">The columns that fragments have had, the newest last.</param>
internal sealed class OrcFileSchema(OrcTarget target, StructType[] versions, WorkerPool workers) : IFileSchema
{
    /// <summary>What a column's streams and index take, however few its rows.</summary>
    private const int ColumnBytes = 1000;

    private readonly Lazy<OrcColumn> _root = new(() => target.RootFor(versions[^1]));
    private readonly ConcurrentDictionary<int, int[]> _sections = [];

    public OrcColumn Root => _root.Value;

    public int Version => versions.Length - 1;

    public string? Problem =>
        Root.Nodes.FirstOrDefault(column => column is { Kind: OrcKind.Struct, Children: [] }) switch
        {
            null => null,
            { Id: 0 } => "the records have no fields, and an ORC file needs at least one column",
            OrcColumn empty => $"'{Printable.Excerpt(empty.Path)}' is a struct with no fields, "
                + "which other engines cannot read. Give it a type in schemaHints",
        };

    public long GroupOverheadBytes => (long)versions[^1].LeafCount * ColumnBytes;

    public IFileSchema? TryWiden(StructType columns) =>
        SchemaGrowth.Contains(columns, versions[^1])
            ? new OrcFileSchema(target, [.. versions, columns], workers)
            : null;

    public IFileWriter CreateWriter(IUpload upload)
    {
        target.NoteWritten(Root);
        return new OrcFileWriter(this, target.Options, workers, upload);
    }

    /// <summary>For each column of the file by its id, its section in such a fragment, or -1.</summary>
    public int[] SectionsOf(Fragment fragment) => _sections.GetOrAdd(fragment.Version, version =>
        {
            int[] sections = [.. Root.Nodes.Select(_ => -1)];
            Match(Root, OrcColumn.Of(versions[version]), sections);
            return sections;
        });

    private static void Match(OrcColumn inFile, OrcColumn inFragment, int[] sections)
    {
        sections[inFile.Id] = inFragment.Id;
        Dictionary<string, int>? positions = (inFile.Type as StructType)?.PositionsByName();
        foreach ((int i, OrcColumn child) in inFragment.Children.Index())
        {
            int position = positions?[((StructType)inFragment.Type).Fields[i].Name] ?? i;
            Match(inFile.Children[position], child, sections);
        }
    }
}
