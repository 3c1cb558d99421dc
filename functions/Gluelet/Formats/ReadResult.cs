using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats;

/// <param name="Schema">The schema of the rows, partition keys included.</param>
internal sealed record ReadResult(
    StructType Schema,
    RecordCounts Counts,
    IReadOnlyList<SourceFailure> Failures,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>
    /// Those of the warnings that say a path matched nothing. They hold for a run only if all its reads have them.
    /// </summary>
    public IReadOnlyList<string> Unmatched { get; init; } = [];

    /// <summary>
    /// The sources in which the job found nothing that it looks for. They gave no row, and a mended job should read them.
    /// </summary>
    public IReadOnlyList<SourceFailure> Missed { get; init; } = [];

    public static ReadResult Failed(IReadOnlyList<SourceFailure> failures) =>
        new(StructType.Empty, Counts: default, failures, Warnings: []);
}

/// <param name="Cause">
/// An <see cref="ObjectChangedException"/>, or a <see cref="BadDataException"/> whose message does not name the object.
/// </param>
internal sealed record SourceFailure(Split Source, GlueletException Cause)
{
    public string Message =>
        Cause is ObjectChangedException ? Cause.Message : $"{Printable.Escape(Source.Path)}: {Cause.Message}";
}
