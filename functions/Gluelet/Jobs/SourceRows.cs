using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Jobs;

/// <summary>
/// A source's rows for a caller that cannot take any back: one pass settles the schema, and a second gives the rows.
/// Both block.
/// </summary>
internal sealed class SourceRows(
    Source source,
    IReadOnlyList<Split> objects,
    JobEnvironment environment,
    CancellationToken cancel
)
{
    private IReadOnlyList<Split> _objects = objects;
    private ReadResult? _summary;

    public ReadResult Summary => _summary ??= ReadOnce(new Handover(wantsMore: null));

    /// <summary>
    /// Hands over batches that may be kept, in order and all of one schema, until <paramref name="wantsMore"/> says no.
    /// </summary>
    public void Read(Func<Batch, bool> wantsMore)
    {
        try
        {
            if (
                Summary.Counts.Rows > 0
                && Pass(Summary.Schema, new Handover(wantsMore)) is { Failures: [_, ..] } failed
            )
                throw FailureOf(failed);
        }
        catch (EnoughException) { }
    }

    /// <summary>For a sink that can take rows back.</summary>
    public ReadResult ReadOnce(IRowSink sink)
    {
        List<string> warnings = [];
        while (true)
        {
            ReadResult read = Pass(schema: null, sink);
            if (read.Failures.Count == 0)
                return read with { Warnings = [.. warnings, .. read.Warnings] };
            if (!source.IgnoresCorruptFiles)
                throw FailureOf(read);
            warnings.AddRange(read.Failures.Select(failure => failure.Message));
            _objects = [.. _objects.Except(read.Failures.Select(failure => failure.Source))];
            sink.Reset();
        }
    }

    private static GlueletException FailureOf(ReadResult read) =>
        new(string.Join('\n', read.Failures.Select(failure => failure.Message)));

    private ReadResult Pass(StructType? schema, IRowSink sink) =>
        new TransformChain(source.Input.Format, []).Read(
            new(environment.Store, _objects, environment.Budget, cancel)
            {
                TableSchema = schema,
                FailsFast = source.FailsFast,
                Sql = environment.Sql,
            },
            sink
        );

    private sealed class EnoughException : Exception;

    private sealed class Copied(Batch? batch) : EncodedRows
    {
        public Batch? Batch => batch;
    }

    /// <param name="wantsMore">Null to keep no rows.</param>
    private sealed class Handover(Func<Batch, bool>? wantsMore) : IRowSink, IRowEncoder
    {
        private StructType? _schema;
        private long _handedOver;
        private long _seen;

        public IRowEncoder CreateEncoder() => this;

        public EncodedRows Encode(Batch batch) => new Copied(wantsMore is null ? null : batch.Copy());

        public bool TrySetSchema(StructType schema)
        {
            if (_handedOver > 0 && !schema.Equals(_schema))
                throw new GlueletException("the source changed while it was read");
            _schema = schema;
            return true;
        }

        public void Append(EncodedRows rows)
        {
            if (((Copied)rows).Batch is not Batch batch)
                return;
            int repeated = (int)Math.Min(_handedOver - _seen, batch.Length);
            _seen += batch.Length;
            _handedOver = Math.Max(_handedOver, _seen);
            if (
                repeated < batch.Length
                && !wantsMore!(
                    repeated == 0 ? batch : batch.Take([.. Enumerable.Range(repeated, batch.Length - repeated)])
                )
            )
                throw new EnoughException();
        }

        /// <summary>
        /// Formats that are fitted afterwards infer their types anew, and may start again. The same rows then come once
        /// more.
        /// </summary>
        public void Reset() => _seen = 0;
    }
}
