using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Json.Writing;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Json;

internal sealed class JsonFiles : IFileFormat
{
    public string Name => "json";

    public OptionGroup SourceOptions => JsonOptions.Declared;

    public OptionGroup TargetOptions => JsonTarget.Declared;

    public ISourceFormat CreateSource(OptionSet options, string baseFolder) =>
        new JsonFormat(JsonOptions.From(options, baseFolder));

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) => new JsonTarget(options, forTable);

    public bool IsReadBy(SerDeProperties table) => table.SerDe is "jsonserde";

    public JsonObject OptionsOf(SerDeProperties table) => table.Copy([.. SerDeProperties.ParsingOptions, "jsonPath"]);

    /// <summary>The OpenX SerDe can fill a column from a key of another name.</summary>
    public ISourceFormat CreateSource(OptionSet options, string baseFolder, SerDeProperties table)
    {
        JsonOptions json = JsonOptions.From(options, baseFolder);
        Field Mapped(Field field) => field with { Spelling = table.Find($"mapping.{field.Name}") ?? field.Spelling };
        StructType? mapped = json.Records.Schema is StructType schema
            ? table.Find(CatalogTable.FileKeysParameter) is string keys
                ? Spellings.Apply(schema, keys)
                : new([.. schema.Fields.Select(Mapped)])
            : null;
        return new JsonFormat(json with { Records = json.Records with { Schema = mapped } });
    }

    public CrawledFiles Describe(Crawl crawl, StorageFormat usual) => JsonCrawl.Describe(crawl, usual);
}
