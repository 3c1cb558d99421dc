using System.Buffers.Binary;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// Writes a table whose files have set rows: buckets, an order, or a count. It sorts all rows by partition, slot and
/// sort key, and only then writes files, so the schema may widen until the end. A record is a framed key, the version
/// of its rows' columns, and framed rows: one if they are sorted, and otherwise many.
/// </summary>
internal sealed class ArrangingWriter(
    Target target,
    IObjectStore store,
    string stagingFolder,
    WriteLimits limits,
    CancellationToken cancel
) : ITableWriter
{
    private readonly FileRules _rules = target.Files;
    private readonly ExternalSorter _sorter = new(store, stagingFolder, limits.RowBytes, cancel);
    private readonly Dictionary<(string Folder, int Slot), RowShare> _shares = [];
    private readonly List<StructType> _versions = [];
    private readonly ByteBuffer _record = new();
    private PartitionColumns? _columns;
    private FileStager? _stager;

    public IRowEncoder CreateEncoder() => new PartitioningEncoder(target, new RowPacker(_rules.SortColumns));

    public bool TrySetSchema(StructType schema)
    {
        if (schema.Equals(_columns?.Schema))
            return true;

        // A struct's hash follows the order of its fields, and a key's bytes its type.
        if (
            _shares.Count > 0
            && _rules
                .HashColumns.Concat(_rules.SortColumns)
                .Any(name => _columns!.Schema.Find(name) is Field old && old.Type != schema.Find(name)?.Type)
        )
            return false;
        _columns = new(schema, target.PartitionKeys);
        _versions.Add(_columns.Data);
        return true;
    }

    public void Append(EncodedRows rows)
    {
        cancel.ThrowIfCancellationRequested();
        PartitionedRows partitioned = (PartitionedRows)rows;
        if (partitioned.Failure is not null)
            throw partitioned.Failure;
        foreach ((string folder, int slot, Range bytes, int count) in partitioned.Parts)
        {
            if (!_shares.TryGetValue((folder, slot), out RowShare? share))
                _shares[(folder, slot)] = share = new(_shares.Count, folder, slot);
            ReadOnlySpan<byte> rest = partitioned.Buffer.Written[bytes];
            share.Rows += count;
            share.Bytes += rest.Length;
            if (_rules.SortColumns.Count == 0)
                AddRecord(share, [], rest);
            else
                AddEachRow(share, rest);
        }

        partitioned.Release();
    }

    public void Reset()
    {
        _sorter.Clear();
        _shares.Clear();
    }

    public async Task<IReadOnlyList<StagedFile>> CompleteAsync()
    {
        if (_shares.Count == 0)
            return [];
        IFileSchema schema = target.Format.CreateSchema(_columns!.Data, limits.Threads);
        if (
            (_columns.WrongKey ?? _columns.MissingColumn ?? ProblemWith(_columns.Schema) ?? schema.Problem)
            is string problem
        )
            throw new GlueletException(problem);

        // Where the job sets the number of files, only a footer that would outgrow memory adds one.
        WriteLimits cuts = (_rules.Coalesce ?? _rules.Repartition) is null
            ? limits
            : limits with
            {
                FileBytes = long.MaxValue,
                FooterBytes = Math.Max(limits.FooterBytes, limits.RowBytes / 8),
            };
        _stager = new(schema, store, new(stagingFolder, target.Format.Suffix), cuts, cancel);
        FileFiller filler = new(target.Format, _versions, _stager, limits);
        await Concurrently.OnOwnThreadAsync(() => Fill(filler), cancel);
        await _stager.DrainAsync();
        return _stager.Files;
    }

    public async ValueTask DisposeAsync()
    {
        if (_stager is not null)
            await _stager.AbandonAsync();
    }

    private void AddEachRow(RowShare share, ReadOnlySpan<byte> rest)
    {
        while (!rest.IsEmpty)
        {
            ReadOnlySpan<byte> key = Framed.Take(ref rest),
                fromRow = rest;
            Framed.Take(ref rest);
            AddRecord(share, key, fromRow[..^rest.Length]);
        }
    }

    private void AddRecord(RowShare share, ReadOnlySpan<byte> sortKey, ReadOnlySpan<byte> rows)
    {
        _record.Clear();
        _record.AppendValue(sizeof(int) + sortKey.Length);
        _record.AppendValue(BinaryPrimitives.ReverseEndianness(share.Number));
        _record.Append(sortKey);
        _record.AppendValue(_versions.Count - 1);
        _record.Append(rows);
        _sorter.Add(_record.Written);
    }

    /// <summary>The records come share by share, so the counts alone tell which file a row belongs in.</summary>
    private void Fill(FileFiller filler)
    {
        using IEnumerator<(string Folder, long Rows, string Tag)> files = _shares
            .Values.OrderBy(share => share.Number)
            .SelectMany(share => share.Files(_rules).Select(file => (share.Folder, file.Rows, file.Tag)))
            .GetEnumerator();
        (string folder, long left, string tag) = ("", 0, "");
        foreach (ReadOnlyMemory<byte> record in _sorter.Sorted())
        {
            ReadOnlySpan<byte> rest = record.Span;
            Framed.Take(ref rest);
            for (int version = Framed.TakeInt(ref rest); !rest.IsEmpty; )
            {
                if (left == 0)
                    (folder, left, tag) = files.MoveNext()
                        ? files.Current
                        : throw new InvalidOperationException("The sort gave more rows than it took.");
                filler.Add(folder, tag, version, Framed.Take(ref rest), endsFile: --left == 0);
            }
        }

        if (left > 0 || files.MoveNext())
            throw new InvalidOperationException("The sort gave fewer rows than it took.");
        filler.Flush();
        _sorter.Clear();
    }

    private string? ProblemWith(StructType schema)
    {
        return _rules
            .HashColumns.Select(name =>
                Check(_rules.Bucketing is null ? "repartition" : "bucketBy", name, SparkHash.CanHash)
            )
            .Concat(_rules.SortColumns.Select(name => Check("sortBy", name, type => !type.IsNested)))
            .FirstOrDefault(problem => problem is not null);

        string? Check(string option, string name, Func<DataType, bool> fits) =>
            schema.Find(name)?.Type switch
            {
                null => $"the {option} column '{Printable.Excerpt(name)}' is not a column of the "
                    + $"data.{Suggestion.For(name, schema.Fields.Select(column => column.Name))}"
                    + " If it has had no value yet, give it a type in schemaHints",
                DataType type when !fits(type) => $"the {option} column '{Printable.Excerpt(name)}' has the type "
                    + $"{Printable.Excerpt(type.ToString())}. Choose a column of plain values",
                _ => null,
            };
    }
}
