using Gluelet.Columns;

namespace Gluelet.Formats;

/// <summary>A format with its options: objects in, Arrow batches out.</summary>
internal interface ISourceFormat
{
    /// <summary>Whether the rows hold a source's modification time, which an event does not carry.</summary>
    bool UsesModifiedTime { get; }

    /// <summary>
    /// Whether it gives its rows the table's names and types itself, as a request asks. Other formats' rows are fitted
    /// afterwards.
    /// </summary>
    bool FitsTable { get; }

    /// <summary>Whether its values are text with no type of their own, so that each has the kind that it looks like.</summary>
    bool HasCells => false;

    /// <summary>
    /// The safety columns, mode and time formats, which also hold when rows are transformed and fitted.
    /// </summary>
    RecordOptions Records => new();

    /// <summary>Blocks until every source is read. If any fails, what the sink holds must be discarded.</summary>
    ReadResult Read(ReadRequest request, IRowSink sink);
}
