using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Storage;

namespace Gluelet.Formats.Avro.Reading;

internal sealed class AvroSource(TypedOptions options) : ISourceFormat
{
    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        SourceOpener opener = request.OpenSources();
        return new TypedRead("Avro", Open, options, request, sink).Run();

        AvroFile Open(int index)
        {
            ContainerReader container = new(opener.Open(index), new(options.Limits, request));
            try
            {
                return new(container, options);
            }
            catch
            {
                container.Dispose();
                throw;
            }
        }
    }
}
