using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Sources.Memory;
using Gluelet.Sql.Native;
using Gluelet.Sql.Steps;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Sql.Scripts;

/// <summary>A query's result as the source of a job.</summary>
/// <param name="run">It is called again if the job must convert again.</param>
internal sealed class QuerySource(SqlSession session, Func<QueryRows> run) : ISourceFormat
{
    private Target? _target;

    public static InvalidJobException NoQuery =>
        new("only a query's result can be saved, and the last statement has none");

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    /// <param name="target">A job file's <c>target</c> object.</param>
    public Job JobFor(JsonObject target)
    {
        Source source = new(new MemorySource(new BytesSplit("the query", new([0])), this));
        Job job = JobFile.Parse(
            source,
            JobFileVariables.Quote(target).AsObject(),
            StorePath.WorkingFolder,
            session.Environment
        );
        _target = job.Target;
        return job;
    }

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        using QueryRows rows = run();
        if (!rows.HasRows)
            throw NoQuery;

        // Rows that another writer added since the query read the table would be lost.
        if (
            _target is { Mode: SaveMode.Overwrite }
            && session.ReadFolders.Any(folder => folder.StartsWith(_target.Folder, StringComparison.Ordinal))
        )
            throw new InvalidJobException(
                $"Overwriting {Printable.Escape(_target.Folder)} would delete what the query reads. "
                    + "Write to another path."
            );
        StructType schema = rows.Schema.AsDeclared();
        if (ResultCopy.RepeatedName(schema) is string twice)
            throw new InvalidJobException(
                $"the result has two columns named {Printable.Excerpt(twice)}. Rename or drop one"
            );
        long count = 0;
        sink.TrySetSchema(schema);
        new ResultCopy(rows, rows.Type, schema, sink, batch => Interlocked.Add(ref count, batch.Length)).Run(
            request.Budget.Workers,
            request.Cancel
        );
        return new(
            schema,
            new() { Rows = count },
            [],
            count == 0 ? ["the query gave no rows, and without rows no table is created"] : []
        );
    }
}
