using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Sources.Memory;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <param name="Columns">Of the waiting rows.</param>
/// <param name="IsTrial">Whether it only finds out, before the parent's commit, if the child takes them.</param>
internal sealed record ChildWork(Target Target, StructType Columns, bool IsTrial);

/// <summary>Converts the rows that wait for a child into its files.</summary>
internal sealed class ChildConverter(Job parent, ChildWork work, JobEnvironment environment) : IConverter
{
    private RecordOptions Records => parent.Source.Input.Format.Records;

    /// <summary>Otherwise only the columns can be at fault, and one row of nulls shows that.</summary>
    private bool MayRefuseValues =>
        work.Target.Format.ExactReader is null
        || work.Target.Evolution == SchemaEvolution.Fail
        || parent.Source.FailsFast
        || Records.Mode == ParseMode.FailFast;

    public Task<Conversion> ConvertAsync(
        IReadOnlyList<Split> sources,
        StructType? tableSchema,
        string stagingFolder,
        CancellationToken cancel
    )
    {
        // Once the parent has the rows, a value that does not fit is rescued in every mode.
        RecordOptions records = work.IsTrial ? Records : Records with { Mode = ParseMode.Permissive };
        ISourceFormat stored = OrcTarget.ForStaging.ExactReader;
        if (work.IsTrial && !MayRefuseValues)
            (sources, stored) = ([new BatchSplit([Column.Nulls(work.Columns, 1).ToBatch(null)])], new BatchFormat());

        Job child = new(
            parent.Name,
            parent.Source with
            {
                FailsFast = work.IsTrial && parent.Source.FailsFast,
            },
            work.Target
        );
        JobEnvironment used = work.IsTrial
            ? environment with
            {
                Store = new Unwritten(environment.Store),
            }
            : environment;
        return new Converter(child, used) { Format = new WaitingRows(stored, work.Columns, records) }.ConvertAsync(
            sources,
            tableSchema,
            stagingFolder,
            cancel
        );
    }

    /// <summary>Gives the columns back what ORC does not keep: their keys, and which text is still unparsed.</summary>
    private sealed class WaitingRows(ISourceFormat stored, StructType columns, RecordOptions records) : ISourceFormat
    {
        public bool UsesModifiedTime => false;

        public bool FitsTable => false;

        public RecordOptions Records => records;

        public ReadResult Read(ReadRequest request, IRowSink sink) =>
            stored.Read(request with { TableSchema = null }, new Relabelled(sink, columns));
    }

    private sealed class Relabelled(IRowSink next, StructType columns) : IRowSink
    {
        public IRowEncoder CreateEncoder() => new Encoder(next.CreateEncoder(), columns);

        public bool TrySetSchema(StructType schema) => next.TrySetSchema(Relabel(schema, columns));

        public void Append(EncodedRows rows) => next.Append(rows);

        public void Reset() => next.Reset();

        private static StructType Relabel(StructType stored, StructType columns) =>
            new([
                .. stored.Fields.Select(field =>
                    columns.Find(field.Name) is Field known
                        ? new(
                            field.Name,
                            known.Type.Unparsed == UnparsedForm.None ? field.Type : known.Type,
                            known.Spelling
                        )
                        : field
                ),
            ]);

        private sealed class Encoder(IRowEncoder next, StructType columns) : IRowEncoder
        {
            public EncodedRows Encode(Batch batch) =>
                next.Encode(batch with { Schema = Relabel(batch.Schema, columns) });
        }
    }

    private sealed class Unwritten(IObjectStore inner) : StoreDecorator(inner), IUpload
    {
        public override IUpload Create(string path, CancellationToken cancel) => this;

        public override Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) => Task.CompletedTask;

        public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes) => default;

        public Task CompleteAsync() => Task.CompletedTask;

        public ValueTask DisposeAsync() => default;
    }
}
