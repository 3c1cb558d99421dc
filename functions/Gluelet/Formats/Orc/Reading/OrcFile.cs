using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>
/// Reads a file's stripes in order, a slice of rows at a time. It holds a chunk of each stream, and no more.
/// </summary>
internal sealed class OrcFile : ITypedFile
{
    private const int SliceBytes = 256 << 10;

    private readonly OrcContent _content;
    private readonly TypedOptions _options;
    private readonly FileTail _tail;
    private readonly OrcColumn _root;
    private readonly int _columns;
    private int _stripeIndex = -1;
    private Stripe? _stripe;
    private ColumnReader? _reader;
    private long _rowsLeft;
    private int _sliceRows = 16;

    /// <summary>Set for the rest of a stripe in which a slice has turned out too large.</summary>
    private bool _goesRowByRow;

    /// <inheritdoc cref="StoredTypes.Read"/>
    public OrcFile(OrcContent content, TypedOptions options, IReadOnlyList<string> tableColumns)
    {
        (_content, _options) = (content, options);
        _tail = FileTail.Read(content);
        _root = StoredTypes.Read(_tail.Types, options.Limits, tableColumns);
        _columns = _root.Nodes.Max(column => column.Id) + 1;
        if (Schema.LeafCount == 0 && _tail.Stripes.Any(stripe => stripe.Rows > 0))
            throw new BadDataException("it has rows, but no column");
    }

    public StructType Schema => (StructType)_root.Type;

    public Batch? Read(BatchBuilder builder, StructType merged)
    {
        try
        {
            while (_rowsLeft == 0 && ++_stripeIndex < _tail.Stripes.Count)
                OpenStripe(goesRowByRow: false);
            return _rowsLeft == 0 ? null : ReadBatch(builder);
        }
        finally
        {
            _content.RequireUnchanged();
        }
    }

    public void Dispose()
    {
        _stripe?.Dispose();
        _content.Dispose();
    }

    private void OpenStripe(bool goesRowByRow)
    {
        _stripe?.Dispose();
        StripeRange range = _tail.Stripes[_stripeIndex];
        _stripe = new(_content, range, _columns)
        {
            IsJulian = _tail.IsJulian,
            TruncatesNanoseconds = _options.TruncatesNanoseconds,
        };
        _reader = ColumnReader.For(_root, _stripe);
        (_rowsLeft, _goesRowByRow) = (range.Rows, goesRowByRow);
    }

    private Batch? ReadBatch(BatchBuilder builder)
    {
        long rowsLeft = _rowsLeft;
        try
        {
            return Fill(builder, mostRows: rowsLeft);
        }
        catch (BatchOverflowException) when (!_goesRowByRow)
        {
            // Large rows came after small ones. A stream cannot go back, so the stripe is read again up to here.
            OpenStripe(goesRowByRow: true);
            while (_rowsLeft > rowsLeft)
                Fill(builder, mostRows: _rowsLeft - rowsLeft);
            return Fill(builder, mostRows: rowsLeft);
        }
    }

    private Batch? Fill(BatchBuilder builder, long mostRows)
    {
        builder.Start(Schema);
        while (builder.Rows.Length < mostRows && !builder.IsFull)
        {
            int count = (int)Math.Min(_goesRowByRow ? 1 : _sliceRows, mostRows - builder.Rows.Length);
            long before = builder.Bytes;
            _reader!.Read(count, parent: [], builder.Rows, builder);
            _rowsLeft -= count;
            long rowBytes = (builder.Bytes - before) / count + 1;
            _sliceRows = (int)Math.Clamp(SliceBytes / rowBytes, 1, ColumnReader.MaxSlice);
        }

        return builder.Build();
    }
}
