using System.IO.Compression;
using Gluelet.Compression.Bzip2;
using Gluelet.Options;
using ICSharpCode.SharpZipLib.BZip2;

namespace Gluelet.Compression;

/// <summary>
/// A way to compress whole files, in pieces that can be compressed side by side.
/// </summary>
/// <param name="Open">Starts an archive. Disposing the result ends it, and leaves the output open.</param>
internal sealed record OutputCodec(string Name, string Suffix, Func<Stream, Stream>? Open)
{
    private static readonly OutputCodec s_none = new("none", "", null);
    private static readonly OutputCodec s_gzip = new("gzip", ".gz", output => new GZipStream(
        output,
        CompressionLevel.Optimal,
        leaveOpen: true
    ));
    private static readonly OutputCodec s_zstd = new("zstd", ".zst", output => new ZstdSharp.CompressionStream(
        output,
        level: 3,
        leaveOpen: true
    ));
    private static readonly OutputCodec s_bzip2 = new("bzip2", ".bz2", output => new BZip2OutputStream(output)
    {
        IsStreamOwner = false,
    })
    {
        PieceBytes = Bzip2Joiner.MaxTextBytes,
        CreateJoiner = () => new Bzip2Joiner(),
    };

    public static OptionGroup Declared { get; } = new();

    private static readonly Option<OutputCodec> s_codec = Declared
        .Choice(
            "compression",
            s_none,
            ("none", s_none),
            ("uncompressed", s_none),
            ("gzip", s_gzip),
            ("zstd", s_zstd),
            ("bzip2", s_bzip2),
            ("bzip", s_bzip2)
        )
        .Or("codec");

    /// <summary>The text of one archive. By default, enough that it loses next to nothing by starting afresh.</summary>
    public int PieceBytes { get; private init; } = 1_700_000;

    /// <summary>Null where archives that follow one another read as one.</summary>
    public Func<IArchiveJoiner>? CreateJoiner { get; private init; }

    public static OutputCodec From(OptionSet options) => options.Get(s_codec);
}
