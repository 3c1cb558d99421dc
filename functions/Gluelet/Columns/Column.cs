using Apache.Arrow;
using Gluelet.Types;
using Field = Gluelet.Types.Field;

namespace Gluelet.Columns;

/// <summary>A struct's field, with its values.</summary>
internal sealed record NamedColumn(string Name, Column Column, string? Spelling = null)
{
    /// <inheritdoc cref="Field.IsDeclared"/>
    public bool IsDeclared { get; init; }

    public string Key => Spelling ?? Name;

    /// <summary>A field whose name the job chose.</summary>
    public static NamedColumn Declared(string name, Column column) => new(name, column) { IsDeclared = true };
}

/// <summary>
/// An Arrow array with its type. Columns are never changed, so those made from one share its buffers.
/// </summary>
internal sealed record Column(DataType Type, ArrayData Data)
{
    private static byte[] s_zeros = [];

    public int Length => Data.Length;

    public bool IsAllNull => Data.NullCount == Data.Length;

    /// <summary>The elements of all the arrays, or the values of all the maps.</summary>
    public Column Elements =>
        Type is MapType map
            ? new(map.Value, Data.Children[0].Children[1])
            : new(((ArrayType)Type).Element, Data.Children[0]);

    public Column Keys => new(((MapType)Type).Key, Data.Children[0].Children[0]);

    /// <summary>The values alone, without their <see cref="DataType.Choices"/>.</summary>
    public Column Plain =>
        Type.Choices is null
            ? this
            : new(Type with { Choices = null }, new(Data.DataType, Length, Data.NullCount, 0, Data.Buffers));

    /// <summary>The rows as one struct.</summary>
    public static Column Of(Batch batch) =>
        new(
            batch.Schema,
            new(ArrowTypes.From(batch.Schema), batch.Length, 0, 0, (ArrowBuffer[])[ArrowBuffer.Empty], batch.Columns)
        );

    public static Column Nulls(DataType type, int length)
    {
        ArrowBuffer bits = Zeros((length + 7) / 8),
            offsets = Zeros(4 * (length + 1));
        (ArrowBuffer[] Buffers, ArrayData[]? Children) parts = type switch
        {
            StructType row => ([bits], NullFields(row)),
            ArrayType array => ([bits, offsets], [Nulls(array.Element, 0).Data]),
            MapType map => ([bits, offsets], [Entries(map, Nulls(map.Key, 0), Nulls(map.Value, 0))]),
            { Kind: TypeKind.String or TypeKind.Binary } => ([bits, offsets, Zeros(0)], NullFields(type.Choices)),
            _ => ([bits, Zeros(Math.Max(1, ColumnBuilder.WidthOf(type)) * length)], NullFields(type.Choices)),
        };
        return new(type, new(ArrowTypes.From(type), length, length, 0, parts.Buffers, parts.Children));

        ArrayData[]? NullFields(StructType? row) =>
            row?.Fields.Select(field => Nulls(field.Type, length).Data).ToArray();
    }

    public bool IsValid(int index) => Data.IsValid(index);

    /// <summary>
    /// A struct's fields, or a choice's kinds. What they hold where the struct is null is unspecified.
    /// </summary>
    public List<NamedColumn> Members() =>
        [
            .. (Type.Choices ?? (StructType)Type).Fields.Select(
                (field, i) =>
                    new NamedColumn(field.Name, new(field.Type, Data.Children[i]), field.Spelling)
                    {
                        IsDeclared = field.IsDeclared,
                    }
            ),
        ];

    /// <summary>A struct of these fields that is null where this column is.</summary>
    public Column WithMembers(IReadOnlyList<NamedColumn> members)
    {
        StructType type = new([
            .. members.Select(member => new Field(member.Name, member.Column.Type, member.Spelling)
            {
                IsDeclared = member.IsDeclared,
            }),
        ]);
        return new(
            type,
            new(
                ArrowTypes.From(type),
                Length,
                Data.NullCount,
                0,
                (ArrowBuffer[])[Data.Buffers[0]],
                [.. members.Select(member => member.Column.Data)]
            )
        );
    }

    /// <summary>The same arrays or maps around other elements.</summary>
    public Column WithElements(Column elements, Column? keys = null)
    {
        DataType type =
            Type is MapType ? new MapType((keys ??= Keys).Type, elements.Type) : new ArrayType(elements.Type);
        ArrayData child = type is MapType map ? Entries(map, keys!, elements) : elements.Data;
        return new(type, new(ArrowTypes.From(type), Length, Data.NullCount, 0, Data.Buffers, [child]));
    }

    /// <summary>Null also where <paramref name="parent"/> is, so that a field can stand without its struct.</summary>
    public Column Within(Column parent)
    {
        if (parent.Data.NullCount == 0 || IsAllNull)
            return this;
        ByteBuffer validity = new();
        Span<byte> bits = validity.Reset<byte>((Length + 7) / 8);
        parent.Data.Buffers[0].Span[..bits.Length].CopyTo(bits);
        ReadOnlySpan<byte> own = Data.NullCount == 0 ? bits : Data.Buffers[0].Span;
        int nulls = Length;
        for (int i = 0; i < bits.Length; i++)
            nulls -= byte.PopCount(bits[i] &= (byte)(own[i] & (0xFF >> Math.Max(0, (8 * (i + 1)) - Length))));
        return new(
            Type,
            new(
                Data.DataType,
                Length,
                nulls,
                0,
                (ArrowBuffer[])[new(validity.Memory), .. Data.Buffers[1..]],
                Data.Children
            )
        );
    }

    public Batch ToBatch(string? sourcePath) =>
        new((StructType)Type, Data.Children, Length) { SourcePath = sourcePath };

    public static ArrayData Entries(MapType map, Column keys, Column values) =>
        new(
            ((Apache.Arrow.Types.MapType)ArrowTypes.From(map)).KeyValueType,
            keys.Length,
            0,
            0,
            (ArrowBuffer[])[ArrowBuffer.Empty],
            [keys.Data, values.Data]
        );

    private static ArrowBuffer Zeros(int bytes)
    {
        byte[] zeros = s_zeros;
        if (zeros.Length < bytes + ByteBuffer.Slack)
            s_zeros = zeros = new byte[bytes + (bytes / 2) + ByteBuffer.Slack];
        return new(zeros.AsMemory(0, bytes));
    }
}
