using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Jobs.Relational;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Tables.Writing;
using Gluelet.Transforms;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Jobs;

/// <summary>Joins a job's reader to its writer.</summary>
internal sealed class Converter(Job job, JobEnvironment environment) : IConverter
{
    /// <summary>Null for the format of the job's source.</summary>
    public ISourceFormat? Format { get; init; }

    private ChildPlan? Children { get; init; }

    public IConverter Relating(ChildPlan children) =>
        new Converter(job, environment) { Format = Format, Children = children };

    public async Task<Conversion> ConvertAsync(
        IReadOnlyList<Split> sources,
        StructType? tableSchema,
        string stagingFolder,
        CancellationToken cancel
    )
    {
        Target target = job.Target;
        SchemaEvolution evolution = target.EffectiveEvolution;
        IObjectStore store = job.Fetches?.Over(environment.Store) ?? environment.Store;
        ReadRequest request = new(store, sources, environment.Budget, cancel)
        {
            // A table that the job may not grow gets its new columns from a person.
            TableSchema =
                evolution == SchemaEvolution.AddNewColumns && target.UpdatesCatalog
                    ? tableSchema
                    : tableSchema?.AsDeclared(),
            AddsToTable = tableSchema is not null,
            Names = target.Names,
            TellsTimestampsApart = target.TellsTimestampsApart,
            DefersUntypedFields = target.Table is not null || !target.TableFormat.HasFiles,
            PartitionKeys = target.PartitionKeys,
            Evolution = evolution,
            FailsFast = job.Source.FailsFast,
            SharesBadRecords = job.Siblings.Count > 0,
            Sql = environment.Sql,
        };
        WriteLimits limits = WriteLimits.Of(environment.Budget);
        if (Children is not null)
            limits = limits with { RowBytes = limits.RowBytes / 2 };
        await using ChildWriters? children = Children is null ? null : new(Children, environment.Store, limits, cancel);
        await using ITableWriter writer = ITableWriter.Create(
            target,
            tableSchema,
            environment.Store,
            stagingFolder,
            limits,
            cancel
        );
        ISourceFormat format = Format ?? job.Source.Input.Format;
        TransformChain chain = new(
            format,
            [.. job.Transforms.Select(step => step is Relationalize last ? last with { Children = children } : step)]
        )
        {
            Lookups = [.. job.Lookups.Select(lookup => lookup.In(environment))],
        };
        WiderTypeFinder? finder = target.WidensTypes
            ? new(writer, new(target.Names.NameFor(format.Records.RescuedColumn), format.Records.Times.Locale))
            : null;
        IRowSink sink = finder ?? (IRowSink)writer;
        ReadResult read = await Concurrently.OnOwnThreadAsync(() => chain.Read(request, sink), cancel);
        IReadOnlyList<StagedFile> files = read.Failures.Count > 0 ? [] : await writer.CompleteAsync();
        TableLayout layout = target.Layout;
        foreach (StagedFile file in files)
            target.TableFormat.RequirePublishable(file, layout);
        return new(read with { Warnings = [.. read.Warnings, .. target.Format.TakeWarnings()] }, files)
        {
            WiderTypes = finder?.Found ?? [],
            Relations = children is null || files.Count == 0 ? [] : await children.FinishAsync(),
        };
    }
}
