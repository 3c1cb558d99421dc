using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;
using Field = Gluelet.Types.Field;

namespace Gluelet.Tables.Writing;

/// <summary>Splits batches by partition and slot, and has each part encoded.</summary>
internal sealed class PartitioningEncoder(Target target, IFragmentEncoder encoder) : IRowEncoder
{
    /// <summary>Folders are remembered from batch to batch, up to this many.</summary>
    private const int MaxRemembered = 8192;

    /// <summary>Smaller fragments pack better into blocks and pages.</summary>
    private const int MaxFragmentRows = 1024;

    private readonly ConcurrentStack<ByteBuffer> _spareBuffers = [];
    private readonly Dictionary<byte[], Group> _byKey = new(new BytesComparer());

    /// <summary>Different keys, such as null and empty text, may share a folder.</summary>
    private readonly Dictionary<(string Folder, int Slot), Group> _byFolder = [];
    private readonly EqualKeys _equalKeys = new();
    private readonly ByteBuffer _groupOfRow = new();
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _nextRow = new();
    private readonly ByteBuffer _rows = new();
    private PartitionColumns? _columns;

    public EncodedRows Encode(Batch batch)
    {
        if (_columns is null || !_columns.Schema.Equals(batch.Schema) || _byKey.Count > MaxRemembered)
        {
            _columns = new(batch.Schema, target.PartitionKeys);
            _byKey.Clear();
            _byFolder.Clear();
        }

        PartitionedRows encoded = new(_spareBuffers);
        if (_columns.WrongKey is string problem)
        {
            encoded.Failure = batch.Length == 0 ? null : new(problem);
            return encoded;
        }

        try
        {
            EncodeGroups(batch, _columns, GroupRows(batch, _columns), encoded);
        }
        catch (BadDataException unfit)
        {
            // The remembered groups are half filled.
            _columns = null;
            encoded.Failure = unfit;
        }

        return encoded;
    }

    private List<Group> GroupRows(Batch batch, PartitionColumns columns)
    {
        // Each group's rows form a chain through nextRow, linked from the back so that it runs in their order.
        Span<int> nextRow = _nextRow.Reset<int>(batch.Length);
        List<Group> groups = [];
        KeyColumn[] keys =
        [
            .. columns
                .KeyPositions.Where(at => at >= 0)
                .Select(at => new KeyColumn(batch.Columns[at], batch.Schema.Fields[at].Type)),
        ];
        int[] hashed = [.. target.Files.HashColumns.Select(batch.Schema.IndexOf)];
        Dictionary<byte[], Group>.AlternateLookup<ReadOnlySpan<byte>> byKey = _byKey.GetAlternateLookup<
            ReadOnlySpan<byte>
        >();
        Span<int> groupOfRow = _groupOfRow.Reset<int>(batch.Length);
        _equalKeys.Start(batch, System.Array.FindAll(columns.KeyPositions, at => at >= 0));
        for (int row = batch.Length - 1; row >= 0; row--)
        {
            int twin = hashed.Length > 0 ? -1 : _equalKeys.TwinOf(row);
            Group group = twin >= 0 ? groups[groupOfRow[twin]] : Find(row, byKey);
            if (group.Count++ == 0)
            {
                group.Position = groups.Count;
                groups.Add(group);
            }

            groupOfRow[row] = group.Position;
            (nextRow[row], group.FirstRow) = (group.FirstRow, row);
        }

        return groups;

        Group Find(int row, Dictionary<byte[], Group>.AlternateLookup<ReadOnlySpan<byte>> byKey)
        {
            _key.Clear();
            foreach (KeyColumn key in keys)
                key.AppendTo(_key, row);
            int slot = 0;
            if (hashed.Length > 0)
            {
                slot = SparkHash.SlotOf(SparkHash.OfRow(batch, hashed, row), target.Files.Slots);
                _key.AppendValue(slot);
            }

            if (!byKey.TryGetValue(_key.Written, out Group? group))
                byKey[_key.Written] = group = GroupOf(batch, columns, row, slot);
            return group;
        }
    }

    private void EncodeGroups(Batch batch, PartitionColumns columns, List<Group> groups, PartitionedRows encoded)
    {
        Batch data = new(
            columns.Data,
            System.Array.ConvertAll(columns.DataPositions, at => batch.Columns[at]),
            batch.Length
        );
        ReadOnlySpan<int> nextRow = MemoryMarshal.Cast<byte, int>(_nextRow.Written);
        foreach (Group group in groups)
        {
            for (int row = group.FirstRow; group.Count > 0; )
            {
                Span<int> rows = _rows.Reset<int>(Math.Min(group.Count, MaxFragmentRows));
                for (int at = 0; at < rows.Length; row = nextRow[row])
                    rows[at++] = row;
                int start = encoded.Buffer.Length;
                encoder.Encode(data, rows, encoded.Buffer);
                encoded.Parts.Add((group.Folder, group.Slot, start..encoded.Buffer.Length, rows.Length));
                group.Count -= rows.Length;
            }
        }
    }

    private Group GroupOf(Batch batch, PartitionColumns columns, int row, int slot)
    {
        string folder = PartitionFolder.For(
            target.Folder,
            target.PartitionKeys,
            System.Array.ConvertAll(columns.KeyPositions, at =>
                at < 0 ? null : TextOf(batch.Columns[at], batch.Schema.Fields[at], row)
            )
        );
        return CollectionsMarshal.GetValueRefOrAddDefault(_byFolder, (folder, slot), out _) ??= new(folder, slot);
    }

    private static string? TextOf(ArrayData array, Field key, int row)
    {
        if (!array.IsValid(row))
            return null;
        if (key.Type.Kind == TypeKind.Binary && !Utf8.IsValid(array.BytesAt(row)))
        {
            throw new BadDataException(
                $"the value 0x{Printable.Excerpt(Convert.ToHexString(array.BytesAt(row)))} of the partition key "
                    + $"'{Printable.Excerpt(key.Name)}' is not UTF-8, "
                    + "so no folder can be named after it. Partition by another column"
            );
        }

        return ScalarText.Of(array, key.Type, row);
    }

    private sealed class Group(string folder, int slot)
    {
        public int Slot => slot;
        public string Folder => folder;

        /// <summary>Among the groups of the batch at hand.</summary>
        public int Position { get; set; }

        public int FirstRow { get; set; }

        public int Count { get; set; }
    }

    private sealed class KeyColumn(ArrayData array, DataType type)
    {
        private readonly int _width = ColumnBuilder.WidthOf(type);

        /// <summary>Appends bytes that tell this row's value from every other.</summary>
        public void AppendTo(ByteBuffer key, int row)
        {
            if (!array.IsValid(row))
            {
                key.AppendValue(-1);
            }
            else if (type.Kind == TypeKind.Boolean)
            {
                key.AppendValue(array.BooleanAt(row) ? 1 : 0);
            }
            else
            {
                ReadOnlySpan<byte> value =
                    _width == 0 ? array.BytesAt(row) : array.Buffers[1].Span.Slice(row * _width, _width);
                key.AppendValue(value.Length);
                key.Append(value);
            }
        }
    }
}
