using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Orc.Reading;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Writing;

/// <param name="ForTable">Whether a catalog offers the files to Athena, which finds their columns by position.</param>
internal sealed record OrcTarget(OrcOptions Options, bool ForTable) : ITargetFormat
{
    private const string HivePackage = "org.apache.hadoop.hive.ql.io.orc";

    /// <summary>The last columns that were written. Copies share it.</summary>
    private readonly System.Runtime.CompilerServices.StrongBox<OrcColumn?> _written = new();

    /// <summary>For rows that only wait to be read again, and so should be quick to write.</summary>
    public static OrcTarget ForStaging { get; } =
        new(
            OrcOptions.From(
                new(
                    new JsonObject
                    {
                        ["compression"] = "lz4",
                        ["orc.stripe.size"] = 8 << 20,
                        ["orc.dictionary.key.threshold"] = 0,
                    },
                    "",
                    []
                )
            ),
            ForTable: false
        );

    public StorageFormat Storage =>
        new(
            "orc",
            CodecName,
            $"{HivePackage}.OrcInputFormat",
            $"{HivePackage}.OrcOutputFormat",
            $"{HivePackage}.OrcSerde",
            new Dictionary<string, string> { ["serialization.format"] = "1" }
        )
        {
            TableParameters = Options.TableParameters,
        };

    public string Suffix => Options.Codec is OrcCodec.None ? ".orc" : $".{CodecName}.orc";

    public long GroupBytes => Options.StripeBytes;

    public bool IsPositional => ForTable;

    public ISourceFormat ExactReader => new OrcSource(TypedOptions.Exact);

    public IEnumerable<ITargetFormat> InEachCodec =>
        OrcOptions.CodecOption.Values.Select(codec => this with { Options = Options with { Codec = codec } });

    private StructType TableColumns { get; init; } = StructType.Empty;

    private string CodecName => Options.Codec.ToString().ToLowerInvariant();

    public ITargetFormat Following(StructType tableColumns) =>
        ForTable ? this with { TableColumns = tableColumns } : this;

    public IReadOnlyList<string> TakeWarnings() =>
        Interlocked.Exchange(ref _written.Value, null) is OrcColumn root
            ?
            [
                .. Options
                    .BloomColumns.Concat(Options.DirectColumns)
                    .Where(name => !root.Nodes.Any(column => OrcOptions.Names(name, column)))
                    .Select(name =>
                        $"the ORC options name the column '{Printable.Excerpt(name)}', which the files lack"
                    ),
            ]
            : [];

    public IFragmentEncoder CreateEncoder() => new SectionWriter();

    public IFileSchema CreateSchema(StructType columns, int threads) =>
        new OrcFileSchema(this, [columns], new(threads));

    /// <summary>
    /// The types of a file for such rows: the table's columns in their places, and then the new ones.
    /// </summary>
    public OrcColumn RootFor(StructType columns) =>
        OrcColumn.Of(TypeMerge.ByName(TableColumns, columns, (_, own) => own)!);

    public void NoteWritten(OrcColumn root) => _written.Value = root;
}
