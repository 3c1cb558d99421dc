using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Reading;
using Gluelet.Storage;

namespace Gluelet.Formats.Json;

/// <summary>
/// Reads JSON in as few passes as inference allows: one, unless a late record changes the type of a column.
/// </summary>
internal sealed class JsonFormat(JsonOptions options) : ISourceFormat
{
    /// <summary>
    /// A pass whose types change early starts again at once. After this many, it infers from the rest first, which
    /// bounds the cost.
    /// </summary>
    private const int QuickRestarts = 3;

    public bool UsesModifiedTime => options.Records.FileTimeColumn is not null;

    public JsonOptions Options => options;

    public bool FitsTable => true;

    public RecordOptions Records => options.Records;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        JsonOptions effective = request.FailsFast
            ? options with
            {
                Records = options.Records with { Mode = ParseMode.FailFast },
            }
            : options;
        SchemaInference inference = new(effective, request);
        SourceOpener opener = request.OpenSources();
        for (int restarts = 0; ; restarts++)
        {
            using ReadPass pass = new(effective, request, opener, inference, sink)
            {
                MayStopEarly = restarts < QuickRestarts,
            };
            if (pass.Run() is ReadResult result)
                return result;
            if (inference.HasLateSplit)
                inference.ForgetValues();
            sink.Reset();
        }
    }
}
