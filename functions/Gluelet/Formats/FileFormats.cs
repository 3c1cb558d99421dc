using Gluelet.Formats.Avro;
using Gluelet.Formats.Csv;
using Gluelet.Formats.Grok;
using Gluelet.Formats.Json;
using Gluelet.Formats.LibSvm;
using Gluelet.Formats.Orc;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Text;

namespace Gluelet.Formats;

/// <summary>The registry of file formats.</summary>
internal static class FileFormats
{
    private static readonly string[] s_compressedEndings =
    [
        "gz",
        "gzip",
        "bz2",
        "zst",
        "zstd",
        "xz",
        "deflate",
        "zlib",
        "zz",
        "lz4",
        "snappy",
        "hsnappy",
        "sz",
        "zip",
        "tar",
        "tgz",
        "tbz2",
        "txz",
    ];

    /// <summary>What a source is unless it says otherwise.</summary>
    public static IFileFormat Json { get; } = new JsonFiles();

    /// <summary>What a target is unless it says otherwise.</summary>
    public static IFileFormat Parquet { get; } = new ParquetFiles();

    public static IReadOnlyList<IFileFormat> All { get; } =
    [
        Json,
        new CsvFiles(),
        new TextFiles(),
        Parquet,
        new OrcFiles(),
        new AvroFiles(),
        new LibSvmFiles(),
        new GrokFiles(),
    ];

    public static IFileFormat? Named(string? name) =>
        All.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The format that a file's or a glob's name suggests, whatever compression follows.</summary>
    public static IFileFormat SuggestedBy(string path)
    {
        IEnumerable<string> endings = Path.GetFileName(path.TrimEnd('/')).ToLowerInvariant().Split('.').Skip(1);
        string? ending = endings.LastOrDefault(part => !s_compressedEndings.Contains(part));
        return All.FirstOrDefault(format => format.Extensions.Contains(ending)) ?? Json;
    }
}
