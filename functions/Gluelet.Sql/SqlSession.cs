using Gluelet.Formats;
using Gluelet.Sources;
using Gluelet.Sql.Native;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Fitting;

namespace Gluelet.Sql;

/// <summary>DuckDB over rows from Gluelet's readers. Every call blocks.</summary>
internal sealed class SqlSession(JobEnvironment environment, CancellationToken cancel) : IDisposable
{
    private Database? _database;

    public JobEnvironment Environment => environment;

    public CancellationToken Cancel => cancel;

    public ScratchFolder Scratch { get; } = new();

    /// <summary>Whether results go to a table, whose writer needs its part of the memory.</summary>
    public bool Writes { get; init; }

    /// <summary>For that writer.</summary>
    public JobEnvironment WritersEnvironment =>
        environment with
        {
            Budget = environment.Budget with { IsBesideQuery = true },
        };

    public Database Database =>
        _database ??= Database.ForQueries(Scratch, environment.Budget.Bytes / (Writes ? 3 : 2), cancel);

    /// <summary>The folders of the objects that its queries read.</summary>
    public HashSet<string> ReadFolders { get; } = [];

    /// <summary>What the readers had to say.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>
    /// Reads the objects, and gives the query for their rows. An object that cannot be read is an error.
    /// </summary>
    public string Read(Source source, IReadOnlyList<Split> objects)
    {
        while (true)
        {
            (ReadResult read, string? query) = Stage(
                source.Input.Format,
                RequestFor(objects) with
                {
                    FailsFast = source.FailsFast,
                }
            );
            if (query is not null)
                return query;
            if (!source.IgnoresCorruptFiles)
                throw new GlueletException(string.Join('\n', read.Failures.Select(failure => failure.Message)));
            Warnings.AddRange(read.Failures.Select(failure => failure.Message));
            objects = [.. objects.Except(read.Failures.Select(failure => failure.Source))];
        }
    }

    /// <summary>Plain DuckDB SQL. Build it with <see cref="SqlText"/>.</summary>
    public QueryRows Query(string sql) => Database.Query(sql);

    public void Dispose()
    {
        _database?.Dispose();
        Scratch.Dispose();
    }

    /// <summary>Reads one object into Parquet files in the scratch folder, and gives their paths in order.</summary>
    public IReadOnlyList<string> Convert(ISourceFormat format, Split source)
    {
        using StagedRows rows = new(Scratch, source.Size, environment.Budget, cancel);
        if (format.Read(RequestFor([source]), rows).Failures is [SourceFailure failure, ..])
            throw new GlueletException(failure.Message);
        rows.Complete();
        return rows.Files;
    }

    private ReadRequest RequestFor(IReadOnlyList<Split> sources) =>
        new(environment.Store, sources, environment.Budget, cancel) { Sql = environment.Sql, Caster = BatchCast.To };

    private (ReadResult Read, string? Query) Stage(ISourceFormat format, ReadRequest request)
    {
        using StagedRows rows = new(
            Scratch,
            request.Sources.Sum(source => source.Size),
            request.Budget,
            request.Cancel
        );
        ReadResult read = format.Read(request, rows);
        if (read.Failures.Count > 0)
            return (read, null);
        Warnings.AddRange(read.Warnings);
        return (read, rows.Complete());
    }
}
