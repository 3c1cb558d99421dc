using Gluelet.Columns;
using Gluelet.Storage;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>Reads CSV in one pass, or in two if a late cell changes the type of a column.</summary>
internal sealed class CsvSource(CsvReadOptions options) : ISourceFormat
{
    public bool UsesModifiedTime => options.Records.FileTimeColumn is not null;

    public bool FitsTable => false;

    public bool HasCells => true;

    public RecordOptions Records => options.Records;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        CsvReadOptions effective = request.FailsFast
            ? options with
            {
                Records = options.Records with { Mode = ParseMode.FailFast },
            }
            : options;
        SourceOpener opener = request.OpenSources();
        ColumnAdvice advice = new(effective, request);
        for (CsvPlan plan = CsvPlan.First(effective, request); ; sink.Reset())
        {
            using CsvPass pass = new(effective, request, opener, plan, advice, sink);
            if (pass.Run() is ReadResult result)
                return result;
            plan = pass.Plan;
        }
    }
}
