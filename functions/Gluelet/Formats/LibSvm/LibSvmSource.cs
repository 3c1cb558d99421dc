using Gluelet.Columns;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.LibSvm;

/// <summary>
/// Reads the lines as CSV of two cells, which gives it archives, modes and line numbers, and then makes the vectors.
/// </summary>
/// <param name="size">Null to take the highest index, for which all the objects are read twice.</param>
internal sealed class LibSvmSource(CsvReadOptions lines, int? size, bool isDense) : ISourceFormat
{
    private const int DenseBatchBytes = 4 << 20;

    public static OptionGroup Declared { get; } =
        new OptionGroup(RecordOptions.Declared, ReadLimits.Declared, TextEncodings.Declared);

    private static readonly Option<long?> s_size = Declared.Number("numFeatures", min: -1, max: int.MaxValue);
    private static readonly Option<bool> s_isDense = Declared.Choice(
        "vectorType",
        false,
        ("sparse", false),
        ("dense", true)
    );

    public bool UsesModifiedTime => Records.FileTimeColumn is not null;

    public bool FitsTable => false;

    public RecordOptions Records => lines.Records;

    public static LibSvmSource From(OptionSet options, string baseFolder)
    {
        RecordOptions records = RecordOptions.From(options, baseFolder);
        if (records.Schema is not null)
            throw options.Wrong(
                RecordOptions.SchemaOption,
                "libsvm always has the columns label and features. Leave it out"
            );
        CsvReadOptions lines = new()
        {
            Records = records with
            {
                Hints =
                [
                    new([LibSvmCutter.LabelColumn], DataType.Double),
                    new([LibSvmCutter.FeaturesColumn], DataType.String),
                ],
            },
            Syntax = new() { Separator = [], Quote = null },
            ColumnNames = [LibSvmCutter.LabelColumn, LibSvmCutter.FeaturesColumn],
            Limits = ReadLimits.From(options),
            Encoding = TextEncodings.From(options),
            SkippedLines = 0,
        };
        return new(lines, options.Get(s_size) is > 0 and long size ? (int)size : null, options.Get(s_isDense));
    }

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        LibSvmCutter cutter = new(size ?? int.MaxValue);
        CsvReadOptions options = lines with { Lines = cutter };
        if (size is null && new CsvSource(options).Read(request, new NoRows()) is { Failures: [_, ..] } failed)
            return failed;

        int vectorSize = size ?? Math.Max(cutter.HighestIndex, 1);
        if (isDense)
            options = options with { ChunkRecords = DenseRowsPerBatch(vectorSize, request) };
        ReadResult read = new CsvSource(options).Read(request, new VectorSink(sink, vectorSize, isDense));
        bool mayDiffer = size is null && request.AddsToTable;
        return read with
        {
            Schema = VectorSink.WithVectors(read.Schema),
            Warnings = mayDiffer
                ?
                [
                    .. read.Warnings,
                    $"these vectors have the size {vectorSize}, and the table's may have another. Set numFeatures",
                ]
                : read.Warnings,
        };
    }

    private int DenseRowsPerBatch(long vectorSize, ReadRequest request) =>
        vectorSize * sizeof(double) <= lines.Limits.RecordBytesWithin(request.Budget)
            ? (int)Math.Max(DenseBatchBytes / (vectorSize * sizeof(double)), 1)
            : throw new BadDataException(
                $"a dense vector of {vectorSize:N0} features is larger than a record may be. Use the vectorType sparse"
            );

    private sealed class NoRows : EncodedRows, IRowSink, IRowEncoder
    {
        public IRowEncoder CreateEncoder() => this;

        public EncodedRows Encode(Batch batch) => this;

        public void Append(EncodedRows rows) { }

        public bool TrySetSchema(StructType schema) => true;

        public void Reset() { }
    }
}
