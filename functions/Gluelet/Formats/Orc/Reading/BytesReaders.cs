using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>Strings and binary, one after another.</summary>
internal sealed class BytesReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly StreamInput _data = stripe.Open(column, StreamKind.Data);
    private readonly IntegerInput _lengths = stripe.Integers(column, StreamKind.Length, isSigned: false);

    /// <summary>The whole must be UTF-8, and no value may start within a character.</summary>
    public static void RequireText(OrcColumn column, ReadOnlySpan<byte> values, ReadOnlySpan<long> lengths)
    {
        if (column.Type.Kind is not TypeKind.String || System.Text.Ascii.IsValid(values))
            return;
        bool isText = Utf8.IsValid(values);
        for (int i = 0, start = 0; i < lengths.Length && start < values.Length; start += (int)lengths[i++])
            isText &= (values[start] & 0xC0) != 0x80;
        if (!isText)
            throw Refusals.NotUtf8(column.Path);
    }

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> lengths = stackalloc long[slice.Values];
        _lengths.Read(lengths);
        int start = output.Bytes.Length;
        _data.CopyTo(output.Bytes, AppendOffsets(slice, lengths, start, output, batch));
        RequireText(Column, output.Bytes.Written[start..], lengths);
    }
}

/// <summary>Strings by their place in the stripe's dictionary.</summary>
internal sealed class DictionaryReader : ColumnReader
{
    private readonly IntegerInput _indexes;
    private readonly ByteBuffer _entries = new();
    private readonly List<int> _starts = [0];

    public DictionaryReader(OrcColumn column, Stripe stripe, long size)
        : base(column, stripe)
    {
        _indexes = stripe.Integers(column, StreamKind.Data, isSigned: false);
        using StreamInput data = stripe.Open(column, StreamKind.DictionaryData);
        IntegerInput stored = stripe.Integers(column, StreamKind.Length, isSigned: false);
        Span<long> scratch = stackalloc long[(int)Math.Min(size, MaxSlice)];
        for (long left = size; left > 0; left -= MaxSlice)
        {
            Span<long> lengths = scratch[..(int)Math.Min(left, MaxSlice)];
            stored.Read(lengths);
            foreach (long length in lengths)
            {
                stripe.Content.Hold((long)Math.Min((ulong)length, int.MaxValue) + sizeof(int));
                _starts.Add(_starts[^1] + (int)length);
            }

            int start = _entries.Length;
            data.CopyTo(_entries, _starts[^1] - start);
            BytesReader.RequireText(column, _entries.Written[start..], lengths);
        }
    }

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        ReadOnlySpan<int> starts = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_starts);
        Span<long> indexes = stackalloc long[slice.Values];
        Span<long> lengths = stackalloc long[slice.Values];
        _indexes.Read(indexes);
        for (int i = 0; i < indexes.Length; i++)
        {
            if ((ulong)indexes[i] >= (ulong)starts.Length - 1)
                throw new InvalidDataException("a value lies outside its column's dictionary");
            lengths[i] = starts[(int)indexes[i] + 1] - starts[(int)indexes[i]];
        }

        AppendOffsets(slice, lengths, output.Bytes.Length, output, batch);
        for (int i = 0; i < indexes.Length; i++)
            output.Bytes.Append(_entries.Array.AsSpan(starts[(int)indexes[i]], (int)lengths[i]));
    }
}
