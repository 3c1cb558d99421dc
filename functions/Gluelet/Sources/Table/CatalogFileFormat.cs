using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Sources.Table;

/// <summary>The format of a catalog table's files, and the options to read them with.</summary>
internal sealed class CatalogFileFormat
{
    /// <summary>Options that say the same thing in different ways. A job's displaces the table's.</summary>
    private static readonly string[][] s_rivals =
    [
        ["escape", "escaper"],
        ["skipRows", "header", "withHeader"],
        ["recurse", "recursiveFileLookup"],
    ];

    private static readonly string[] s_typing = ["schema", "withSchema", "schemaHints", "inferSchema"];

    private readonly SerDeProperties _table;

    public CatalogFileFormat(CatalogTable table)
    {
        _table = new(table);
        string? other = table.Json.TextAt("TableType") is "VIRTUAL_VIEW" ? "view" : table.ListedFormat;
        if (other is null)
            Files = _table.SerDe is null
                ? FileFormats.Named(_table.Classification)
                : FileFormats.All.FirstOrDefault(format => format.IsReadBy(_table));
        Name = other ?? Files?.Name ?? CatalogTable.SerDeOf(table.Json) ?? _table.Classification ?? "unknown";
    }

    /// <summary>Null unless the table is plain files of a known format.</summary>
    public IFileFormat? Files { get; }

    /// <summary>For messages.</summary>
    public string Name { get; }

    /// <summary>The options that its reader takes. A table's columns stand in for the schema of typed files.</summary>
    public OptionGroup SourceOptions => new OptionGroup(KnownFiles.SourceOptions).With(RecordOptions.SchemaOption);

    private IFileFormat KnownFiles =>
        Files
        ?? throw new InvalidJobException(
            $"the source table {_table.Entry} has the format {Printable.Excerpt(Name)}. "
                + "A source may be files of "
                + $"{Printable.Alternatives(FileFormats.All.Where(format => format.HasSerDe).Select(format => format.Name))}"
        );

    /// <summary>The table's options, under those that the job gives.</summary>
    /// <param name="given">Must ignore case.</param>
    public JsonObject OptionsWith(JsonObject given)
    {
        JsonObject stored = CrawledOptions() ?? KnownFiles.OptionsOf(_table);
        JsonObject options = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        Overlay(options, _table.Copy(["exclusions", "recurse"]));
        Overlay(options, stored);
        if (!s_typing.Any(given.ContainsKey) && Schema() is { Fields.Count: > 0 } schema)
            options[RecordOptions.SchemaOption.Name] = SparkSchemaJson.Write(schema);

        IEnumerable<IReadOnlyList<string>> synonyms = SourceOptions.All.Select(option => option.Names).Concat(s_rivals);
        foreach (string displaced in synonyms.Where(names => names.Any(given.ContainsKey)).SelectMany(names => names))
            options.Remove(displaced);
        Overlay(options, given);
        return options;
    }

    public ISourceFormat Create(OptionSet options, string baseFolder)
    {
        ISourceFormat reader = KnownFiles.CreateSource(options, baseFolder, _table);
        return KnownFiles.IsTyped && options.Get(RecordOptions.SchemaOption) is StructType columns
            ? new TableColumnsFormat(reader, columns)
            : reader;
    }

    private static void Overlay(JsonObject options, JsonObject others)
    {
        foreach ((string name, JsonNode? value) in others)
        {
            if (value is null)
                options.Remove(name);
            else
                options[name] = value.DeepClone();
        }
    }

    /// <summary>Those with which the table was created. They say more than its SerDe's properties can.</summary>
    private JsonObject? CrawledOptions()
    {
        try
        {
            return _table.Find(CatalogTable.FileOptionsParameter) is string text ? JsonText.ParseObject(text) : null;
        }
        catch (JsonException wrong)
        {
            throw new InvalidJobException(
                $"the parameter {CatalogTable.FileOptionsParameter} of {_table.Entry} is damaged. "
                    + "Create the table again",
                wrong
            );
        }
    }

    private StructType Schema() =>
        new([.. _table.Entry.Columns.Select(column => new Field(CatalogTable.NameOf(column), TypeOf(column)))]);

    private DataType TypeOf(JsonNode column)
    {
        if (CatalogTable.TypeOf(column) is DataType type)
            return type.IsNested && !KnownFiles.HasNestedTypes ? DataType.String : type;
        string name = Printable.Excerpt(CatalogTable.NameOf(column));
        string spelling = Printable.Excerpt(column.TextAt("Type") ?? "");
        throw new InvalidJobException(
            $"the column {name} of {_table.Entry} has the type '{spelling}', which Gluelet does not know. "
                + "Give a schema in additional_options"
        );
    }
}
