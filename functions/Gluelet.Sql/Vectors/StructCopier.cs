using Gluelet.Sql.Native;
using Gluelet.Types;
using static Gluelet.Sql.Native.Api;

namespace Gluelet.Sql.Vectors;

/// <summary>Matches fields by name, whatever their case. Those that the vector lacks are null.</summary>
internal sealed unsafe class StructCopier : VectorCopier
{
    private readonly int[] _positions;

    public StructCopier(VectorType? source, StructType type)
        : base(type)
    {
        // A query's columns may share a name, and then pair up in order.
        Dictionary<string, Queue<int>> unpaired = (source?.Children ?? [])
            .Index()
            .Where(field => field.Item.Id != TypeId.Null)
            .GroupBy(field => field.Item.Name, field => field.Index, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(same => same.Key, same => new Queue<int>(same), StringComparer.OrdinalIgnoreCase);
        _positions =
        [
            .. type.Fields.Select(field =>
                unpaired.TryGetValue(field.Name, out Queue<int>? same) && same.TryDequeue(out int at) ? at : -1
            ),
        ];
        Children =
        [
            .. type.Fields.Select(
                (field, i) => For(_positions[i] < 0 ? null : source!.Children[_positions[i]], field.Type)
            ),
        ];
    }

    protected override VectorCopier[] Children { get; }

    public void AppendChunk(nint chunk)
    {
        int count = (int)duckdb_data_chunk_get_size(chunk);
        CopyFields(chunk, duckdb_data_chunk_get_vector, 0, count);
        AppendPresent(count);
    }

    protected override void CopyValues(nint vector, byte* validity, int start, int count) =>
        CopyFields(vector, duckdb_struct_vector_get_child, start, count);

    protected override void SkipValues(int count)
    {
        foreach (VectorCopier child in Children)
            child.AppendNulls(count);
    }

    private void CopyFields(nint parent, Func<nint, ulong, nint> vectorOf, int start, int count)
    {
        for (int i = 0; i < Children.Length; i++)
        {
            if (_positions[i] < 0)
                Children[i].AppendNulls(count);
            else
                Children[i].Append(vectorOf(parent, (ulong)_positions[i]), start, count);
        }
    }
}
