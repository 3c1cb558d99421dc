using System.Text.Json.Nodes;
using Gluelet.Options;

namespace Gluelet.Formats.Orc.Writing;

internal sealed record OrcOptions
{
    public static OptionGroup Declared { get; } = new OptionGroup().WithoutEffect("mergeSchema", "orc.create.index");

    public static Option<OrcCodec> CodecOption { get; } =
        Declared
            .Choice(
                "compression",
                OrcCodec.Snappy,
                ("snappy", OrcCodec.Snappy),
                ("zlib", OrcCodec.Zlib),
                ("zstd", OrcCodec.Zstd),
                ("lz4", OrcCodec.Lz4),
                ("none", OrcCodec.None),
                ("uncompressed", OrcCodec.None)
            )
            .Or("orc.compress");

    private static readonly Option<int> s_blockBytes = Declared.Count(
        "orc.compress.size",
        256 << 10,
        OrcRules.MaxChunkBytes
    );
    private static readonly Option<int> s_stripeBytes = Declared.Count("orc.stripe.size", 64 << 20, max: 1 << 30);
    private static readonly Option<int> s_stride = Declared.Count("orc.row.index.stride", 10_000, max: 10_000_000);
    private static readonly Option<string[]> s_bloomColumns = Declared.Value(
        "orc.bloom.filter.columns",
        ParseColumns,
        []
    );
    private static readonly Option<double> s_falsePositives = Declared.Ratio("orc.bloom.filter.fpp", 0.01);
    private static readonly Option<double> s_threshold = Declared.Ratio("orc.dictionary.key.threshold", 0.8);
    private static readonly Option<string[]> s_directColumns = Declared.Value(
        "orc.column.encoding.direct",
        ParseColumns,
        []
    );

    public required OrcCodec Codec { get; init; }

    public required int BlockBytes { get; init; }

    /// <summary>Measured before encoding.</summary>
    public required int StripeBytes { get; init; }

    /// <summary>The rows of a group, which has an entry in the index.</summary>
    public required int Stride { get; init; }

    public required IReadOnlyList<string> BloomColumns { get; init; }

    public required double FalsePositives { get; init; }

    /// <summary>
    /// The most distinct strings, as a share of those in a stripe's first group, that get a dictionary.
    /// </summary>
    public required double DictionaryThreshold { get; init; }

    public required IReadOnlyList<string> DirectColumns { get; init; }

    /// <summary>What the job chose, for a catalog table. Compaction and other engines then write the same.</summary>
    public required IReadOnlyDictionary<string, string> TableParameters { get; init; }

    public static OrcOptions From(OptionSet options)
    {
        if (options.Get(s_falsePositives) is < 1e-9 or 1)
            throw options.Wrong(s_falsePositives, "expected a number above 0 and below 1");
        Dictionary<string, string> kept = [];
        foreach (Option<int> count in new[] { s_blockBytes, s_stripeBytes, s_stride }.Where(options.Has))
            kept[count.Name] = options.Get(count).ToString();
        foreach (Option<double> ratio in new[] { s_falsePositives, s_threshold }.Where(options.Has))
            kept[ratio.Name] = options.Get(ratio).ToString();
        foreach (Option<string[]> columns in new[] { s_bloomColumns, s_directColumns }.Where(options.Has))
            kept[columns.Name] = string.Join(',', options.Get(columns));
        return new()
        {
            Codec = options.Get(CodecOption),
            BlockBytes = options.Get(s_blockBytes),
            StripeBytes = options.Get(s_stripeBytes),
            Stride = options.Get(s_stride),
            BloomColumns = options.Get(s_bloomColumns),
            FalsePositives = options.Get(s_falsePositives),
            DictionaryThreshold = options.Get(s_threshold),
            DirectColumns = options.Get(s_directColumns),
            TableParameters = kept,
        };
    }

    /// <summary>Whether a name in an option means this column: itself, one around it, or all.</summary>
    public static bool Names(string name, OrcColumn column) =>
        name == "*" || $"{column.Path}.".StartsWith($"{name}.", StringComparison.OrdinalIgnoreCase);

    public bool HasBloomFilter(OrcColumn column) =>
        !column.Type.IsNested && BloomColumns.Any(name => Names(name, column));

    public bool MayHaveDictionary(OrcColumn column) =>
        column.Kind is OrcKind.String && DictionaryThreshold > 0 && !DirectColumns.Any(name => Names(name, column));

    private static string[] ParseColumns(JsonNode value) =>
        [
            .. OptionValue
                .Texts(value)
                .SelectMany(list =>
                    list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                ),
        ];
}
