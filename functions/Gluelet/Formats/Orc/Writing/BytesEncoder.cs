using System.Runtime.InteropServices;
using Gluelet.Formats.Protobuf;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// Strings and binary. Strings start with a dictionary, which is judged once, by the first row group that has a value.
/// A dictionary is sorted, so the rows' indexes wait for the stripe's end.
/// </summary>
internal sealed class BytesEncoder : ColumnEncoder
{
    private readonly Packing _packing;
    private readonly bool _isText;
    private readonly StreamOutput _bytes;
    private readonly IntegerOutput _lengths;
    private readonly IntegerOutput _indexes;

    /// <summary>Each value's entry in the dictionary, and where among them each row group starts.</summary>
    private readonly List<int> _entries = [];
    private readonly List<int> _groupStarts = [];
    private StringDictionary? _dictionary;
    private bool _isJudged;
    private bool _isFinished;

    public BytesEncoder(OrcColumn column, Packing packing)
        : base(column, packing)
    {
        (_packing, _isText) = (packing, column.Kind is OrcKind.String);
        _bytes = new(StreamKind.Data, packing);
        _lengths = new(StreamKind.Length, isSigned: false, packing);
        _indexes = new(StreamKind.Data, isSigned: false, packing);
        _dictionary = packing.Options.MayHaveDictionary(column) ? new() : null;
    }

    protected override StreamOutput[] Streams =>
        _dictionary is null ? [_bytes, _lengths]
        : _isFinished ? [_indexes]
        : [];

    protected override EncodingKind Encoding => _dictionary is null ? EncodingKind.DirectV2 : EncodingKind.DictionaryV2;

    public override void StartGroup()
    {
        if (_entries.Count > 0)
            Judge();
        _groupStarts.Add(_entries.Count);
        base.StartGroup();
    }

    protected override int WriteValues(ref Section section, int count)
    {
        ReadOnlySpan<int> lengths = section.TakeLengths(count);
        int total = 0;
        foreach (int length in lengths)
            total += length;
        ReadOnlySpan<byte> all = section.TakeValues<byte>(total);
        Summarise(all, lengths);
        if (_dictionary is null)
        {
            _bytes.Write(all);
            foreach (int length in lengths)
                _lengths.Write(length);
            return 0;
        }

        for (int i = 0, start = 0; i < lengths.Length; start += lengths[i++])
            _entries.Add(_dictionary.Add(all.Slice(start, lengths[i])));
        return 0;
    }

    protected override List<StoredStream> FinishDictionary(ProtoWriter encoding)
    {
        Judge();
        _isFinished = true;
        if (_dictionary is null)
            return [];
        StreamOutput sorted = new(StreamKind.DictionaryData, _packing);
        int[] ranks = new int[_dictionary.Count];
        foreach ((int rank, int entry) in _dictionary.Sorted().Index())
        {
            ranks[entry] = rank;
            sorted.Write(_dictionary[entry]);
            _lengths.Write(_dictionary[entry].Length);
        }

        for (int group = 0; group < _groupStarts.Count; group++)
        {
            _indexes.StartGroup();
            foreach (int entry in EntriesOf(group))
                _indexes.Write(ranks[entry]);
        }

        encoding.Number(OrcFields.Encoding.DictionarySize, _dictionary.Count);
        return [_lengths.Finish(), sorted.Finish()];
    }

    private ReadOnlySpan<int> EntriesOf(int group) =>
        CollectionsMarshal.AsSpan(_entries)[
            _groupStarts[group]..(group + 1 < _groupStarts.Count ? _groupStarts[group + 1] : _entries.Count)
        ];

    /// <summary>If the dictionary does not pay, the values so far are written again, directly.</summary>
    private void Judge()
    {
        if (_isJudged || _dictionary is not StringDictionary dictionary)
            return;
        _isJudged = true;
        if (_entries.Count > 0 && dictionary.Count <= _packing.Options.DictionaryThreshold * _entries.Count)
            return;
        _dictionary = null;
        for (int group = 0; group < _groupStarts.Count; group++)
        {
            _bytes.StartGroup();
            _lengths.StartGroup();
            foreach (int entry in EntriesOf(group))
            {
                _bytes.Write(dictionary[entry]);
                _lengths.Write(dictionary[entry].Length);
            }
        }
    }

    private void Summarise(ReadOnlySpan<byte> all, ReadOnlySpan<int> lengths)
    {
        BloomFilter? filter = Filter;
        ReadOnlySpan<byte> min = all[..lengths[0]];
        ReadOnlySpan<byte> max = min;
        for (int i = 0, start = 0; i < lengths.Length; start += lengths[i++])
        {
            ReadOnlySpan<byte> value = all.Slice(start, lengths[i]);
            min = value.SequenceCompareTo(min) < 0 ? value : min;
            max = value.SequenceCompareTo(max) > 0 ? value : max;
            filter?.Add(value);
        }

        Summary.Sum += all.Length;
        if (_isText)
            Summary.AddText(min, max);
    }
}
