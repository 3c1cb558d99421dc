using Gluelet.Catalogs;
using Gluelet.Formats.Avro.Reading;
using Gluelet.Formats.Typed;
using Gluelet.Storage;

namespace Gluelet.Formats.Avro;

/// <summary>Engines read every file of an Avro table by one schema. As in Glue, it is the newest file's.</summary>
internal static class AvroCrawl
{
    public static CrawledFiles Describe(Crawl crawl, StorageFormat storage)
    {
        CrawledFiles files = TypedCrawl.Describe(crawl, storage);
        if (crawl.Request.Sources.MaxBy(source => source.Modified) is not Split newest)
            return files;

        ReadRequest request = crawl.Request with { Sources = [newest] };
        TypedOptions options = TypedOptions.From(crawl.Options);
        using ContainerReader container = new(request.OpenSources().Open(0), new(options.Limits, request));
        AvroFile file;
        try
        {
            file = new(container, options);
        }
        catch (InvalidDataException damage)
        {
            throw new GlueletException($"{Printable.Escape(newest.Path)} is not Avro: {damage.Message}", damage);
        }

        HashSet<string> known = [.. Crawl.FieldsIn(file.Schema).Select(field => field.Name.ToLowerInvariant())];
        if (Crawl.FieldsIn(files.Columns).FirstOrDefault(field => !known.Contains(field.Name)) is { } lacking)
            crawl.WarnOfAthena($"goes by the schema of {Printable.Escape(newest.Path)}, which lacks {lacking.Name}");
        Dictionary<string, string> parameters = new(storage.TableParameters)
        {
            [AvroTables.SchemaParameter] = file.Metadata[AvroContainer.SchemaKey],
        };
        return files with { Storage = storage with { TableParameters = parameters } };
    }
}
