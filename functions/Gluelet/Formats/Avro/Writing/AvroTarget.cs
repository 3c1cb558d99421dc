using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Compression.Blocks;
using Gluelet.Execution;
using Gluelet.Formats.Avro.Reading;
using Gluelet.Formats.Avro.Schemas;
using Gluelet.Formats.Typed;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Writing;

/// <param name="RecordName">With its namespace.</param>
internal sealed record AvroTarget(BlockCodec Codec, string RecordName) : ITargetFormat
{
    private const string HivePackage = "org.apache.hadoop.hive";

    public static OptionGroup Declared { get; } =
        new OptionGroup().WithoutEffect("version", "mergeSchema", "datetimeRebaseMode");

    private static readonly Option<BlockCodec> s_codec = Declared.Choice(
        "compression",
        BlockCodec.Snappy,
        [
            .. AvroContainer.Codecs,
            ("zstd", BlockCodec.Zstd),
            ("none", BlockCodec.None),
            ("uncompressed", BlockCodec.None),
        ]
    );
    private static readonly Option<string> s_recordName = Declared.Parsed(
        "recordName",
        ParseName,
        AvroSchemaJson.UsualName
    );
    private static readonly Option<string?> s_namespace = Declared.Parsed("recordNamespace", ParseName);

    public StorageFormat Storage =>
        new(
            "avro",
            CodecName,
            $"{HivePackage}.ql.io.avro.AvroContainerInputFormat",
            $"{HivePackage}.ql.io.avro.AvroContainerOutputFormat",
            AvroTables.SerDe,
            new Dictionary<string, string> { ["serialization.format"] = "1" }
        );

    public string Suffix => Codec is BlockCodec.None ? ".avro" : $".{CodecName}.avro";

    public long GroupBytes => 16 << 20;

    public ISourceFormat ExactReader => new AvroSource(TypedOptions.Exact);

    public IEnumerable<ITargetFormat> InEachCodec => s_codec.Values.Select(codec => this with { Codec = codec });

    private string CodecName => Codec is BlockCodec.None ? "none" : AvroContainer.NameOf(Codec);

    public static AvroTarget From(OptionSet options)
    {
        string name = options.Get(s_recordName);
        return new(options.Get(s_codec), options.Get(s_namespace) is string space ? $"{space}.{name}" : name);
    }

    public ColumnNames NamesWithin(ColumnNames table) => table.AsIdentifiers;

    public IFragmentEncoder CreateEncoder() => new Encoder(this);

    public IFileSchema CreateSchema(StructType columns, int threads) => new FileSchema(this, columns, new(threads));

    private static string ParseName(string text) =>
        text.Split('.').All(part => part.Length > 0 && ColumnNames.Verbatim.AsIdentifiers.NameFor(part) == part)
            ? text
            : throw OptionValue.Expected("letters, digits and underscores, with no digit first", text);

    private string SchemaOf(StructType columns) => AvroSchemaJson.Write(columns, RecordName).ToText();

    private sealed class Encoder(AvroTarget target) : IFragmentEncoder
    {
        private StructType? _columns;
        private AvroType? _root;

        public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
        {
            if (!batch.Schema.Equals(_columns))
                (_columns, _root) = (
                    batch.Schema,
                    SchemaParser.Parse(target.SchemaOf(batch.Schema), TypedOptions.OfTable.Limits)
                );
            Apache.Arrow.ArrayData records = Column.Of(batch).Data;
            foreach (int row in rows)
                DatumWriter.Write(_root!, records, row, output);
        }
    }

    /// <summary>A record has no room for a later field, so the reader starts again when one turns up.</summary>
    private sealed class FileSchema(AvroTarget target, StructType columns, WorkerPool workers) : IFileSchema
    {
        private readonly Lazy<Dictionary<string, string>> _metadata = new(() =>
            new()
            {
                [AvroContainer.SchemaKey] = target.SchemaOf(columns),
                [SparkMarkers.Version] = SparkMarkers.GregorianVersion,
            }
        );

        public int Version => 0;

        public string? Problem =>
            columns.Fields.Count == 0 ? "the records have no fields, and an Avro file needs at least one column" : null;

        public long GroupOverheadBytes => 0;

        public IFileSchema? TryWiden(StructType wider) => wider.Equals(columns) ? this : null;

        public IFileWriter CreateWriter(IUpload upload) =>
            new ContainerWriter(_metadata.Value, target.Codec, workers, upload);
    }
}
