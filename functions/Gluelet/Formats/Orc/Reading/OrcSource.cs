using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Storage;

namespace Gluelet.Formats.Orc.Reading;

internal sealed class OrcSource(TypedOptions options) : ISourceFormat
{
    /// <summary>For files by old Hive, which numbers its columns instead of naming them.</summary>
    public IReadOnlyList<string>? TableColumns { get; init; }

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        // Only the files that are rewritten belong to the request's table.
        IReadOnlyList<string>? names = options.RequiresSameTypes
            ? request.TableSchema?.Fields.Select(field => field.Name).ToList()
            : TableColumns;
        SourceOpener opener = request.OpenSources();
        return new TypedRead("ORC", Open, options, request, sink).Run();

        OrcFile Open(int index)
        {
            OrcContent content = new(opener.Open(index), request.Sources[index].Size, request.Budget);
            try
            {
                return new(content, options, names ?? []);
            }
            catch
            {
                content.Dispose();
                throw;
            }
        }
    }
}
