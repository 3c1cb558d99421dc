using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// Turns packed rows into files, one after another. The rows are unpacked and encoded on all cores. Every member
/// blocks.
/// </summary>
/// <param name="versions">The columns that rows were packed with. Files get the last.</param>
internal sealed class FileFiller(
    ITargetFormat format,
    IReadOnlyList<StructType> versions,
    FileStager stager,
    WriteLimits limits
)
{
    private const int MaxChunkRows = 1024;

    private readonly long _chunkBytes = Math.Min(1 << 20, limits.GroupBytes);

    /// <summary>The stager ends a file after a small group, so only a file's last may be small.</summary>
    private readonly long _groupBytes = Math.Max(
        limits.SmallFileBytes,
        Math.Min(Math.Min(format.GroupBytes, limits.GroupBytes), limits.RowBytes / 4)
    );
    private readonly BlockPool _pool = new();
    private readonly Queue<(Chunk Chunk, Task Encoding)> _ahead = [];
    private readonly Stack<Chunk> _idle = [];
    private Chunk? _filling;
    private PendingPartition? _group;

    public void Add(string folder, string tag, int version, ReadOnlySpan<byte> row, bool endsFile)
    {
        Chunk chunk = _filling ??= _idle.TryPop(out Chunk? idle) ? idle : new(format.CreateEncoder(), versions);
        chunk.Packed.AppendValue(version);
        chunk.Packed.Append(row);
        if (++chunk.Rows < MaxChunkRows && chunk.Packed.Length < _chunkBytes && !endsFile)
            return;
        (chunk.Folder, chunk.Tag, chunk.EndsFile, _filling) = (folder, tag, endsFile, null);
        _ahead.Enqueue((chunk, Task.Run(chunk.Encode)));
        if (_ahead.Count > limits.Threads)
            StageOldest();
    }

    public void Flush()
    {
        while (_ahead.Count > 0)
            StageOldest();
    }

    private void StageOldest()
    {
        (Chunk chunk, Task encoding) = _ahead.Dequeue();
        encoding.GetAwaiter().GetResult();
        _group ??= new(chunk.Folder) { Tag = chunk.Tag };
        _group.Add(new(chunk.Encoded.Memory, chunk.Rows, Version: 0), _pool);
        if (chunk.EndsFile || _group.Bytes >= _groupBytes)
        {
            stager.Write(_group, chunk.EndsFile);
            _group = null;
            while (stager.Blocker(limits.RowBytes / 4) is Task write)
                write.GetAwaiter().GetResult();
        }

        chunk.Rows = chunk.Packed.Length = chunk.Encoded.Length = 0;
        _idle.Push(chunk);
    }

    private sealed class Chunk(IFragmentEncoder encoder, IReadOnlyList<StructType> versions)
    {
        private static readonly int[] s_inOrder = [.. Enumerable.Range(0, MaxChunkRows)];

        private readonly UnpackedColumn _columns = new(versions[^1]);

        public ByteBuffer Packed { get; } = new();

        public ByteBuffer Encoded { get; } = new();

        public int Rows { get; set; }

        public string Folder { get; set; } = "";

        public string Tag { get; set; } = "";

        public bool EndsFile { get; set; }

        public void Encode()
        {
            _columns.Clear();
            for (ReadOnlySpan<byte> rest = Packed.Written; !rest.IsEmpty; )
            {
                StructType packed = versions[Framed.TakeInt(ref rest)];
                _columns.ReadFields(ref rest, packed);
            }

            encoder.Encode(new(versions[^1], _columns.Build().Children, Rows), s_inOrder.AsSpan(0, Rows), Encoded);
        }
    }
}
