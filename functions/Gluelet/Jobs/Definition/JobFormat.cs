using System.IO.Enumeration;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>What a job's <c>format</c> names: a file format, or a table format over Parquet files.</summary>
internal sealed record JobFormat(string Name, IFileFormat Files, ILoggedTableFormat? Table = null)
{
    private const int SampledFiles = 100;

    private static readonly string[] s_sparkPackages = ["org.apache.spark.", "com.databricks.spark.", "io.delta."];

    public static IReadOnlyList<JobFormat> All { get; } =
    [
        .. FileFormats.All.Select(files => new JobFormat(files.Name, files)),
        .. TableFormats.Logged.Select(table => new JobFormat(table.Name, FileFormats.Parquet, table)),
    ];

    public static IReadOnlyList<JobFormat> Writable { get; } = [.. All.Where(format => format.Files.IsWritable)];

    public static string[] Names => [.. All.Select(format => format.Name)];

    public string[] Spellings => Table is null ? [Name, .. Files.Aliases] : [Name];

    public static Option<JobFormat> Declare(
        OptionGroup group,
        IReadOnlyList<JobFormat> choices,
        IFileFormat otherwise
    ) =>
        group.Choice<JobFormat>(
            "format",
            new(otherwise.Name, otherwise),
            ShortNameOf,
            [.. choices.SelectMany(format => format.Spellings.Select(name => (name, format)))]
        );

    /// <summary>
    /// Spark also names a format by its package or class, such as <c>org.apache.spark.sql.avro.AvroFileFormat</c>.
    /// Any other name stays as it is.
    /// </summary>
    public static string ShortNameOf(string name) =>
        s_sparkPackages.Any(package => name.StartsWith(package, StringComparison.Ordinal))
            ? name.Split('.').LastOrDefault(Names.Contains) ?? name
            : name;

    /// <summary>
    /// Goes by a path's name, or for a local folder by a table's log or by its first files, if they agree.
    /// </summary>
    public static string Guess(string path)
    {
        string named = FileFormats.SuggestedBy(path).Name;
        if (!Directory.Exists(path))
            return named;
        foreach (ILoggedTableFormat table in TableFormats.Logged)
        {
            if (Directory.Exists(Path.Combine(path, table.MetadataFolder)))
                return table.Name;
        }

        IFileFormat[] suggested =
        [
            .. VisibleFileNames(path).Take(SampledFiles).Select(FileFormats.SuggestedBy).Distinct(),
        ];
        return suggested is [IFileFormat common] && common != FileFormats.Json ? common.Name : named;
    }

    private static FileSystemEnumerable<string> VisibleFileNames(string folder) =>
        new(folder, (ref entry) => entry.FileName.ToString(), new() { RecurseSubdirectories = true })
        {
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && !StorePath.IsHidden(entry.FileName.ToString()),
            ShouldRecursePredicate = (ref entry) =>
                !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                && !StorePath.IsHidden(entry.FileName.ToString()),
        };
}
