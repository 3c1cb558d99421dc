using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>Joins one kind of level from the fragments of a page.</summary>
internal sealed class LevelWriter
{
    /// <summary>
    /// Fewer levels than this are encoded again with their neighbours, which takes less room than their own runs.
    /// </summary>
    private const int FewLevels = 64;

    private readonly ByteBuffer _encoded = new();
    private readonly ByteBuffer _loose = new();
    private int _bits;

    /// <summary>Complete once they have been written.</summary>
    public ReadOnlySpan<byte> Encoded => _encoded.Written;

    public void Start(int largest)
    {
        _bits = ColumnNode.BitsFor(largest);
        _encoded.Clear();
        _loose.Clear();
    }

    public void Add(ReadOnlySpan<ushort> levels) => levels.CopyTo(Loose(levels.Length));

    /// <param name="encoded">Empty when every level is 0.</param>
    public void AddEncoded(ReadOnlySpan<byte> encoded, int count)
    {
        if (count >= FewLevels)
        {
            EncodeLoose();
            if (encoded.IsEmpty)
                RunEncoding.WriteRun(0, count, _bits, _encoded);
            _encoded.Append(encoded);
        }
        else if (encoded.IsEmpty)
        {
            Loose(count).Clear();
        }
        else
        {
            RunEncoding.Read(encoded, _bits, Loose(count));
        }
    }

    public void WriteTo(ByteBuffer page)
    {
        EncodeLoose();
        page.AppendValue(_encoded.Length);
        page.Append(_encoded.Written);
    }

    private Span<ushort> Loose(int count)
    {
        _loose.Reserve(count * sizeof(ushort));
        _loose.Length += count * sizeof(ushort);
        return MemoryMarshal.Cast<byte, ushort>(_loose.Written)[^count..];
    }

    private void EncodeLoose()
    {
        RunEncoding.Write(MemoryMarshal.Cast<byte, ushort>(_loose.Written), _bits, _encoded);
        _loose.Clear();
    }
}
