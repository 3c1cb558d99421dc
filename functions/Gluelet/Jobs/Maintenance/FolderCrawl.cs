using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Maintenance;

/// <summary>Works out the definition of a table that is no more than its files. It blocks.</summary>
/// <param name="location">A folder, or one file.</param>
internal sealed class FolderCrawl(
    string location,
    IFileFormat format,
    JsonObject given,
    JobEnvironment environment,
    List<string> warnings,
    CancellationToken cancel
)
{
    private static readonly Option<string[]> s_partitionKeys = new OptionGroup().Texts("partitionKeys");

    /// <summary>They shape the columns, which the table then states.</summary>
    private static readonly string[] s_spent =
    [
        "schema",
        "withSchema",
        "schemaHints",
        "inferSchema",
        "inferTimestamp",
        "preferDate",
        "prefersDecimal",
        "primitivesAsString",
        "dropFieldIfAllNull",
        "samplingRatio",
        "mergeSchema",
        "partitionDiscovery",
        "ignoreMissingFiles",
    ];

    /// <summary>They belong to a job that reads the table.</summary>
    private static readonly string[] s_refused =
    [
        "attachFilename",
        "attachTimestamp",
        "badRecordsPath",
        "basePath",
        "recurse",
        "recursiveFileLookup",
        "ignoreCorruptFiles",
    ];

    private static readonly string[] s_unreadableEndings = [".zip", ".tar", ".tar.gz", ".tgz", ".xz", ".txz", ".tbz2"];

    private readonly JsonObject _options = new OptionSet(given, "options", warnings).ToJson();

    /// <returns>Glue's <c>TableInput</c>, and the number of files.</returns>
    public (JsonObject Input, int Files) Describe(TableName name)
    {
        if (s_refused.FirstOrDefault(_options.ContainsKey) is string refused)
            throw new InvalidJobException(
                $"a table cannot have the option {refused}. Give it to the job that reads it"
            );
        OptionSet options = new(_options, "options", warnings);
        string[] namedKeys = options.Get(s_partitionKeys);
        _options.Remove(s_partitionKeys.Name);
        StructType? declared = RecordOptions.From(options, StorePath.WorkingFolder).Schema;

        Source source = SourceOf(declared);
        Split[] files =
        [
            .. source.Input.ListAsync(environment.Store, cancel).GetAwaiter().GetResult().Where(file => !file.IsEmpty),
        ];
        SourceRows rows = new(source, files, environment, cancel);
        StructType schema = declared ?? Infer(rows, source.Input.Format.Records);
        StructType keys = KeysOf(files, (source.Input.Format as FolderColumnsFormat)?.Folders, namedKeys, schema);
        string[] keyNames = [.. keys.Fields.Select(key => key.Name)];
        StructType columns = schema.Without(keyNames);
        if (columns.Fields.Count == 0)
            throw new InvalidJobException("a table needs a column beside its partition keys");

        ReadRequest request = new(environment.Store, files, environment.Budget, cancel) { FolderColumns = keyNames };
        CrawledFiles crawled = format.Describe(
            new(options, request, columns, warnings)
            {
                IsDeclared = declared is not null,
                ReadRows = declared is null ? rows.Read : _ => { },
            },
            format.CreateTarget(new(node: null, "", []), forTable: true).Storage with
            {
                Compression = "none",
            }
        );
        WarnOfFiles(files);
        return (InputOf(name, crawled, keys), files.Length);
    }

    private Source SourceOf(StructType? declared)
    {
        JsonObject reading = new OptionSet(_options, "options", warnings).ToJson();
        // Typed files take no schema. Their table's columns stand in for one.
        if (format.IsTyped)
            reading.Remove(RecordOptions.SchemaOption.Name);
        if (declared is not null)
            reading["ignoreMissingFiles"] = true;
        else if (format.SourceOptions.All.Any(option => option.IsNamed("inferSchema")))
            reading.TryAdd("inferSchema", true);
        return SourceSection.Parse(SourceSection.Spell([location], format.Name, reading), warnings, environment);
    }

    private StructType Infer(SourceRows rows, RecordOptions records)
    {
        ReadResult read = rows.Summary;
        if (read.Counts.Rows == 0 && !(format.IsTyped && read.Schema.Fields.Count > 0))
            throw new GlueletException(
                $"{Printable.Escape(location)} holds no record to infer the columns from. Give a schema"
            );
        if (read.Warnings.FirstOrDefault(FolderColumnsSink.TellsOfOwnValues) is string differing)
            throw new GlueletException(
                $"{differing}, which a partition key cannot. Set the option partitionDiscovery to false"
            );
        warnings.AddRange(read.Warnings);
        if (format.IsTyped || read.Counts is { Corrupt: 0, Rescued: 0 })
            return read.Schema;
        warnings.Add("Athena fails on, or misreads, the records that are malformed or do not fit their columns");
        return read.Schema.Without([records.CorruptColumn, records.RescuedColumn]);
    }

    /// <summary>Every file must lie below the same keys, or the table would leave some out.</summary>
    private StructType KeysOf(Split[] files, IFolderValues? folders, string[] named, StructType schema)
    {
        IReadOnlyList<FolderValue> ValuesOf(Split file) => folders?.Of(file.Path) ?? [];
        string[] keys =
            named is [] && files is [Split first, ..] ? [.. ValuesOf(first).Select(value => value.Key)] : named;
        foreach (Split file in files)
        {
            string[] leading = [.. file.Path[location.Length..].Split('/')[..^1].Take(keys.Length)];
            if (
                !ValuesOf(file).Select(value => value.Key).SequenceEqual(keys, StringComparer.OrdinalIgnoreCase)
                || !leading.All(folder => folder.Contains('='))
            )
                throw new GlueletException(
                    Printable.Escape(
                        $"{file.Path} does not lie right below the partition keys [{string.Join(", ", keys)}]. "
                            + "Move it, name a deeper folder, or set the option partitionDiscovery to false"
                    )
                );
        }

        return new([.. keys.Select(KeyOf)]);

        Field KeyOf(string key, int position)
        {
            // A folder is found by its key's name, so the name cannot be respelt.
            if (!ColumnNames.Catalog.NameFor(key).Equals(key, StringComparison.OrdinalIgnoreCase))
                throw new InvalidJobException(
                    $"the partition key '{Printable.Excerpt(key)}' needs a name of letters, digits and underscores. "
                        + "Rename its folders, or set the option partitionDiscovery to false"
                );
            DataType type = schema.Find(key)?.Type
                ?? FolderNames.TypeOf(files.Select(file => ValuesOf(file)[position].Text).OfType<string>().Distinct());
            return type.IsNested
                ? throw new InvalidJobException($"the partition key '{Printable.Excerpt(key)}' cannot be {type}")
                : new(key.ToLowerInvariant(), type);
        }
    }

    private void WarnOfFiles(Split[] files)
    {
        if (!location.EndsWith('/'))
            warnings.Add("Athena reads a folder, and finds no rows in a table that is one file");
        if (files.FirstOrDefault(file => s_unreadableEndings.Any(file.Path.EndsWith)) is Split packed)
            warnings.Add($"Athena cannot unpack {Printable.Escape(packed.Path)}");
    }

    private JsonObject InputOf(TableName name, CrawledFiles crawled, StructType keys)
    {
        if (crawled.Columns.Fields.FirstOrDefault(column => keys.Find(column.Name) is not null) is Field twin)
            throw new InvalidJobException(
                $"the column '{Printable.Excerpt(twin.Key)}' would get the name of a partition key. "
                    + "Set the option partitionDiscovery to false"
            );
        JsonObject input = TableInputs.WithSchema(
            table: null,
            new(name, location, [.. keys.Fields.Select(key => key.Name)], crawled.Storage),
            new([.. crawled.Columns.Fields, .. keys.Fields]),
            replaces: true
        );
        JsonObject parameters = TableInputs.ObjectAt(input, "Parameters");
        AvroTables.KeepGivenSchema(parameters, crawled.Storage);

        // These spellings are the files' own, unlike those of a table that a job wrote.
        if (parameters.Remove(CatalogTable.SpellingsParameter, out JsonNode? spellings))
            parameters[CatalogTable.FileKeysParameter] = spellings;

        Array.ForEach(s_spent, spent => _options.Remove(spent));
        string[] unknown =
        [
            .. _options.Select(option => option.Key).Except(crawled.DescribedOptions, StringComparer.OrdinalIgnoreCase),
        ];
        if (unknown.Length > 0)
            warnings.Add($"Athena reads the files without {string.Join(", ", unknown)}, which only Gluelet follows");
        foreach ((string option, JsonNode? value) in crawled.FoundOptions)
            _options[option] = value?.DeepClone();
        if (unknown.Length + crawled.FoundOptions.Count > 0)
            parameters[CatalogTable.FileOptionsParameter] = _options.ToText();
        return input;
    }
}
