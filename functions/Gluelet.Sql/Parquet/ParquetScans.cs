using System.Text.RegularExpressions;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Formats.Typed;
using Gluelet.Sql.Native;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Sql.Parquet;

/// <summary>
/// Lets a query read Parquet objects directly, so that DuckDB skips the columns and row groups that it does not need.
/// </summary>
internal sealed class ParquetScans(SqlSession session)
{
    /// <summary>
    /// Each file lies in a folder of this key, whose number picks its partition's values out of a list.
    /// </summary>
    private const string PartitionNumber = "__gluelet_partition";
    private const int Downloads = 8;

    private readonly Dictionary<string, string> _realPaths = [];

    /// <param name="columns">
    /// The columns to give, partition keys included. Null gives those of the files and their folders.
    /// </param>
    public string Query(IReadOnlyList<Split> objects, IFolderValues? folders, StructType? columns, bool binaryAsString)
    {
        if (objects.Count == 0)
            return SqlText.NoRows(columns ?? StructType.Empty);
        string[] parents = [.. objects.Select(source => StorePath.FolderOf(source.Path)).Distinct()];
        IReadOnlyList<FolderValue>[] values =
        [
            .. objects
                .DistinctBy(source => StorePath.FolderOf(source.Path))
                .Select(source => folders?.Of(source.Path) ?? []),
        ];
        FetchedFile[] fetched = Fetch(objects, parents);
        List<string> files = [.. fetched.SelectMany(file => InGregorian(file, binaryAsString))];

        // To unite schemas, DuckDB reads every footer again each time that it looks at the query.
        bool differ = fetched.Any(file => file.Prepared != fetched[0].Prepared || file.Prepared?.Legacy is not null);
        string scan =
            $"read_parquet({SqlText.List(files)}, union_by_name = {differ}, "
            + $"binary_as_string = {binaryAsString}, "
            + $"hive_partitioning = true, hive_types = {{'{PartitionNumber}': BIGINT}})";

        List<string> stored =
        [
            .. session
                .Database.Texts($"DESCRIBE FROM {scan}")
                .Select(row => row[0]!)
                .Where(name => name != PartitionNumber),
        ];
        HashSet<string> isStored = new(stored, StringComparer.OrdinalIgnoreCase);
        List<string> keys =
        [
            .. values.SelectMany(of => of).Select(value => value.Key).Distinct(StringComparer.OrdinalIgnoreCase),
        ];
        IEnumerable<string> names = columns?.Fields.Select(field => field.Name) ?? stored;
        ReadRequest request = new(session.Environment.Store, objects, session.Environment.Budget, session.Cancel);
        IEnumerable<string> selected = names
            .Union(keys, StringComparer.OrdinalIgnoreCase)
            .Select(name => $"{Column(name)} AS {SqlText.Name(name)}");
        return $"SELECT {string.Join(", ", selected)} FROM {scan}";

        string Column(string name)
        {
            DataType? type = columns?.Find(name)?.Type;
            string own = isStored.Contains(name) ? SqlText.Name(name) : "NULL";
            if (type is not null)
                own = $"{own}::{SqlText.Type(type)}";
            if (!keys.Contains(name, StringComparer.OrdinalIgnoreCase))
                return own;

            // As in a job, a file's own values come before its folder's.
            string texts = SqlText.List(
                values.Select(of =>
                    of.LastOrDefault(value => value.Key.Equals(name, StringComparison.OrdinalIgnoreCase))?.Text
                )
            );
            return isStored.Contains(name)
                ? $"coalesce({own}, cast_to_type({texts}[{PartitionNumber}], {own}))"
                : $"{texts}[{PartitionNumber}]::{SqlText.Type(type ?? folders!.TypeOf(name, request))}";
        }
    }

    public string WithRealPaths(string message) =>
        Regex.Replace(message, $@"{Regex.Escape(session.Scratch.Path)}{PartitionNumber}=\d+/\d+", found =>
            Printable.Escape(_realPaths.GetValueOrDefault(found.Value, found.Value))
        );

    /// <summary>DuckDB knows one calendar, so a file in Spark's legacy one goes through a job's reader first.</summary>
    private List<string> InGregorian(FetchedFile file, bool binaryAsString)
    {
        if (file.Prepared?.Legacy is null)
            return [file.Path];
        ParquetSource reader = new(TypedOptions.OfTable) { BinaryAsString = binaryAsString };
        string folder = StorePath.FolderOf(file.Path)[session.Scratch.Path.Length..];
        List<string> parts = [];
        foreach (string converted in session.Convert(reader, file.Source))
        {
            string part = session.Scratch.NewPath(folder);
            File.Move(converted, part);
            _realPaths[part] = file.Source.Path;
            parts.Add(part);
        }

        // A file with no rows converts to nothing, but still gives its columns.
        if (parts.Count == 0)
            return [file.Path];
        File.Delete(file.Path);
        return parts;
    }

    private FetchedFile[] Fetch(IReadOnlyList<Split> objects, string[] parents)
    {
        Dictionary<string, string> folderOf = parents
            .Index()
            .ToDictionary(parent => parent.Item, parent => $"{PartitionNumber}={parent.Index + 1}/");
        foreach (string folder in folderOf.Values)
            Directory.CreateDirectory(session.Scratch.Path + folder);
        FetchedFile[] files =
        [
            .. objects.Select(source => new FetchedFile(
                source,
                session.Scratch.NewPath(folderOf[StorePath.FolderOf(source.Path)])
            )),
        ];
        foreach (FetchedFile file in files)
            _realPaths[file.Path] = file.Source.Path;

        MemoryBudget budget = session.Environment.Budget;
        ParallelOptions limits = new() { MaxDegreeOfParallelism = Downloads, CancellationToken = session.Cancel };
        Parallel
            .ForEachAsync(files, limits, async (file, cancel) =>
            {
                try
                {
                    await using Stream content = await file.Source.OpenAsync(
                        session.Environment.Store,
                        budget.ReadAheadBytes / Downloads,
                        cancel
                    );
                    ScratchFolder.Place(file.Source, content, file.Path);
                    file.Prepared = ScratchParquet.Prepare(file.Path, cancel);
                }
                catch (BadDataException bad)
                {
                    throw new GlueletException(new SourceFailure(file.Source, bad).Message, bad);
                }
            })
            .GetAwaiter()
            .GetResult();
        return files;
    }

    /// <summary>An object, and where it lies in the scratch folder.</summary>
    private sealed record FetchedFile(Split Source, string Path)
    {
        public PreparedFile? Prepared { get; set; }
    }
}
