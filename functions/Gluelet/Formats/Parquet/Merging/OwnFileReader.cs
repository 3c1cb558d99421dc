using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;
using Gluelet.Formats.Parquet.Reading;
using Gluelet.Types;

namespace Gluelet.Formats.Parquet.Merging;

/// <summary>
/// The fast path of compaction: it turns Gluelet's own small files straight back into the writer's fragments. DuckDB
/// takes several times as long to open such a file as this takes to read it. It serves one thread.
/// </summary>
internal sealed class OwnFileReader(TimestampUnit unit, CancellationToken cancel)
{
    public const int MaxFileBytes = 1 << 20;

    private const int MaxFragmentBytes = 8 << 20;

    private readonly OwnChunkReader _chunks = new();
    private readonly FragmentIndex _index = new();
    private OwnSchema? _schema;

    /// <summary>
    /// Appends a fragment for each row group, and gives the file's columns. Null for any other file, and for a damaged
    /// one: the general reader then says what is wrong with it.
    /// </summary>
    public StructType? TryRead(ReadOnlyMemory<byte> content, ByteBuffer output, Action<Range, int> addFragment)
    {
        try
        {
            StoredFile file = new(content, cancel);
            if (_schema?.Describes(file.Footer) != true && (_schema = OwnSchema.Of(file.Footer, unit)) is null)
                return null;
            foreach (ThriftStruct group in file.Footer.Structs(FieldIds.Footer.RowGroups))
            {
                int start = output.Length;
                if (
                    group.Integer(FieldIds.Group.RowCount) is not (> 0 and <= int.MaxValue and long rows)
                    || !TryRead(file, group, (int)rows, output)
                )
                    return null;
                addFragment(start..output.Length, (int)rows);
            }

            return _schema.Columns;
        }
        catch (Exception other)
            when (other
                    is InvalidDataException
                        or EndOfStreamException
                        or ArgumentException
                        or IndexOutOfRangeException
                        or ZstdSharp.ZstdException
            )
        {
            return null;
        }
    }

    private bool TryRead(StoredFile file, ThriftStruct group, int rows, ByteBuffer output)
    {
        List<ColumnNode> leaves = _schema!.Tree.Leaves;
        int leaf = 0;
        _index.Start(leaves.Count, output);
        foreach (ThriftStruct column in group.Structs(FieldIds.Group.Columns))
        {
            if (column.Struct(FieldIds.Column.Metadata) is not ThriftStruct chunk || output.Length > MaxFragmentBytes)
                return false;
            _chunks.Read(file, chunk, leaves[leaf], rows, output);
            _index.Add(leaf++, output);
        }

        _index.WriteTo(output);
        return leaf == leaves.Count;
    }
}
