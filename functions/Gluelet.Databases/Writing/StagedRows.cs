using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <summary>
/// Rows wait in temporary files until all are converted. So a reader may start again, and a transaction lasts only as
/// long as the load itself.
/// </summary>
internal sealed class StagedRows(IReadOnlyList<StagedFile> files, TableState state)
{
    public static ITargetFormat Format => OrcTarget.ForStaging;

    /// <summary>Hands over the batches in order, one at a time. It blocks.</summary>
    public void Read(Action<Batch> take)
    {
        Split[] stored =
        [
            .. files.Select(file =>
                state.Store.StatAsync(file.Path, state.Cancel).GetAwaiter().GetResult()
                ?? throw new GlueletException($"the temporary file {file.Path} was deleted. Run the job again")
            ),
        ];
        ReadResult read = Format.ExactReader!.Read(
            new(state.Store, stored, state.Budget, state.Cancel),
            new Handover(take)
        );
        if (read.Failures is [SourceFailure failure, ..])
            throw failure.Cause;
    }

    private sealed class Copied(Batch batch) : EncodedRows
    {
        public Batch Batch => batch;
    }

    private sealed class Handover(Action<Batch> take) : IRowSink, IRowEncoder
    {
        public IRowEncoder CreateEncoder() => this;

        public EncodedRows Encode(Batch batch) => new Copied(batch.Copy());

        public void Append(EncodedRows rows) => take(((Copied)rows).Batch);

        public bool TrySetSchema(StructType schema) => true;

        public void Reset() => throw new InvalidOperationException("The files of one conversion have one schema.");
    }
}
