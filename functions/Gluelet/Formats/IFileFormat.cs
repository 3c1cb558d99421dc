using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Options;

namespace Gluelet.Formats;

/// <summary>
/// A kind of file, as a job's <c>format</c> names it. It holds no state. <see cref="FileFormats"/> lists them.
/// </summary>
internal interface IFileFormat
{
    string Name { get; }

    /// <summary>Other names that a job may give it.</summary>
    IReadOnlyList<string> Aliases => [];

    /// <summary>Endings of file names that suggest it, without the dot.</summary>
    IReadOnlyList<string> Extensions => [];

    /// <summary>Whether its files state their own types, so that a reader takes no <c>schema</c>.</summary>
    bool IsTyped => false;

    /// <summary>Whether a column may be a struct, an array or a map.</summary>
    bool HasNestedTypes => true;

    /// <summary>False for a format that can only be a source.</summary>
    bool IsWritable => true;

    /// <summary>Whether a catalog table can have such files.</summary>
    bool HasSerDe => IsWritable;

    OptionGroup SourceOptions { get; }

    OptionGroup TargetOptions { get; }

    /// <param name="baseFolder">What relative paths in the options start from.</param>
    ISourceFormat CreateSource(OptionSet options, string baseFolder);

    /// <param name="forTable">Refuses what Athena could not read.</param>
    ITargetFormat CreateTarget(OptionSet options, bool forTable);

    /// <summary>Whether a catalog table's SerDe reads such files.</summary>
    bool IsReadBy(SerDeProperties table);

    /// <summary>What a catalog table says about reading its files, as a job's options.</summary>
    JsonObject OptionsOf(SerDeProperties table) => [];

    /// <summary>For a catalog table, whose properties may say what no option can.</summary>
    ISourceFormat CreateSource(OptionSet options, string baseFolder, SerDeProperties table) =>
        CreateSource(options, baseFolder);

    /// <summary>How a catalog describes another writer's files. What Athena would misread gets a warning.</summary>
    /// <param name="usual">How it describes those that a job writes.</param>
    CrawledFiles Describe(Crawl crawl, StorageFormat usual) => Typed.TypedCrawl.Describe(crawl, usual);
}
