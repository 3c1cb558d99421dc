using Gluelet.Columns;
using Gluelet.Formats.Typed;

namespace Gluelet.Formats.Orc.Reading;

internal sealed class StructReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly ColumnReader[] _fields = [.. column.Children.Select(field => For(field, stripe))];

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        output.AppendStructs(slice.Count, slice.Present);
        for (int i = 0; i < _fields.Length; i++)
            _fields[i].Read(slice.Count, slice.Present, output.Children[i], batch);
    }
}

/// <summary>As a struct of the tag and a field for each kind, of which the tag's alone is not null.</summary>
internal sealed class UnionReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly ByteInput _tags = new(stripe.Open(column, StreamKind.Data));
    private readonly ColumnReader[] _kinds = [.. column.Children.Select(kind => For(kind, stripe))];

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        output.AppendStructs(slice.Count, slice.Present);
        Span<byte> tags = output.Children[0].AppendRun<byte>(slice.Count, slice.Present);
        for (int slot = 0; slot < tags.Length; slot++)
            tags[slot] = slice.IsPresent(slot) ? _tags.ReadByte() : default;
        if (tags.ContainsAnyInRange((byte)_kinds.Length, byte.MaxValue))
            throw new InvalidDataException("a union has a tag that names none of its types");

        Span<bool> isOfKind = stackalloc bool[slice.Count];
        for (int kind = 0; kind < _kinds.Length; kind++)
        {
            for (int slot = 0; slot < tags.Length; slot++)
                isOfKind[slot] = slice.IsPresent(slot) && tags[slot] == kind;
            _kinds[kind].Read(slice.Count, isOfKind, output.Children[kind + 1], batch);
        }
    }
}

/// <summary>Arrays and maps.</summary>
internal sealed class ListReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly IntegerInput _lengths = stripe.Integers(column, StreamKind.Length, isSigned: false);
    private readonly ColumnReader[] _parts = [.. column.Children.Select(part => For(part, stripe))];

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        for (long left = ReadLengths(slice, output, batch); left > 0; left -= MaxSlice)
        {
            int count = (int)Math.Min(left, MaxSlice);
            int valid = _parts[0].Read(count, parent: [], output.Children[0], batch);
            if (Column.Kind is OrcKind.List)
                continue;
            if (valid < count)
                throw Refusals.Of(Column.Path, "is a map with a null key, which a table cannot hold");
            _parts[1].Read(count, parent: [], output.Children[1], batch);
        }
    }

    private long ReadLengths(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> lengths = stackalloc long[slice.Values];
        _lengths.Read(lengths);
        return AppendOffsets(slice, lengths, output.Children[0].Length, output, batch);
    }
}
