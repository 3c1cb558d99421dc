namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>All counts are zero if the field had the type already.</summary>
internal sealed record WideningResult(TypeChange Change)
{
    public long FilesRemoved { get; init; }

    /// <summary>Those of the removed files that an earlier run had rewritten.</summary>
    public long FilesResumed { get; init; }

    public long FilesAdded { get; init; }

    public long Rows { get; init; }

    /// <inheritdoc cref="ColumnRetyper.Recovered"/>
    public long Recovered { get; init; }

    /// <inheritdoc cref="ColumnRetyper.Rescued"/>
    public long Rescued { get; init; }

    public string Describe(string table) =>
        Printable.Escape(
            $"Widened {Change.Path} of {table} from {Printable.Excerpt($"{Change.From}")} to {Change.To}. "
                + $"Rewrote {Printable.Count(Rows, "row")}, and brought back {Printable.Count(Recovered, "rescued value")}."
                + (
                    Rescued > 0
                        ? $" {Printable.Count(Rescued, "value")} that it cannot hold exactly had to be rescued."
                        : ""
                )
        );
}
