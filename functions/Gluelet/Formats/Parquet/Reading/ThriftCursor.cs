using System.Runtime.InteropServices;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>The type of a value in Thrift's compact protocol.</summary>
internal enum ThriftType : byte
{
    Stop,
    True,
    False,
    Byte,
    Int16,
    Int32,
    Int64,
    Double,
    Binary,
    List,
    Set,
    Map,
    Struct,
    Uuid,
}

/// <summary>
/// Steps through Thrift's compact protocol, and trusts no length in it. Parquet.Net's reader does not serve for files
/// from outside: it allocates what a length claims, loops at the end of its input, and misreads an unknown struct.
/// </summary>
/// <remarks>
/// It throws <see cref="EndOfStreamException"/> where the bytes run out, and <see cref="InvalidDataException"/> where
/// they are no Thrift.
/// </remarks>
internal sealed class ThriftCursor(ReadOnlyMemory<byte> bytes)
{
    private const int MaxDepth = 32;

    /// <summary>A list's header has four bits for the count. This value says that the count follows instead.</summary>
    public const int LongList = 15;

    private readonly ArraySegment<byte> _array = MemoryMarshal.TryGetArray(bytes, out ArraySegment<byte> array)
        ? array
        : bytes.ToArray();

    public int Position { get; private set; }

    public long ReadInteger()
    {
        ulong zigzag = ReadVarint();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public ReadOnlyMemory<byte> ReadBinary() => Take(ReadCount());

    /// <summary>An id is mostly stored as the step from the one before. A struct ends with the type Stop.</summary>
    public (short Id, ThriftType Type) ReadFieldHeader(short previousId)
    {
        byte header = ReadByte();
        ThriftType type = (ThriftType)(header & 0xF);
        int step = header >> 4;
        if (type == ThriftType.Stop)
            return (0, type);
        return ((short)(step == 0 ? ReadInteger() : previousId + step), type);
    }

    public (int Count, ThriftType Type) ReadListHeader()
    {
        byte header = ReadByte();
        int count = header >> 4;
        return (count == LongList ? ReadCount() : count, (ThriftType)(header & 0xF));
    }

    /// <summary>Steps over a field's value, and gives its bytes.</summary>
    public ReadOnlyMemory<byte> ReadValue(ThriftType type)
    {
        int start = Position;
        SkipField(type, depth: 0);
        return bytes[start..Position];
    }

    private void SkipField(ThriftType type, int depth)
    {
        // A boolean field has its value in its header.
        if (type is not (ThriftType.True or ThriftType.False))
            Skip(type, depth);
    }

    private void Skip(ThriftType type, int depth)
    {
        if (depth > MaxDepth)
            throw new InvalidDataException("its metadata is nested too deeply");
        switch (type)
        {
            case ThriftType.True or ThriftType.False or ThriftType.Byte:
                Take(1);
                break;
            case ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64:
                ReadVarint();
                break;
            case ThriftType.Double:
                Take(sizeof(double));
                break;
            case ThriftType.Uuid:
                Take(16);
                break;
            case ThriftType.Binary:
                ReadBinary();
                break;
            case ThriftType.List or ThriftType.Set:
                SkipList(depth + 1);
                break;
            case ThriftType.Map:
                SkipMap(depth + 1);
                break;
            case ThriftType.Struct:
                while (ReadFieldHeader(previousId: 0).Type is ThriftType field and not ThriftType.Stop)
                    SkipField(field, depth + 1);
                break;
            default:
                throw new InvalidDataException("its metadata holds a value of no known type");
        }
    }

    private void SkipList(int depth)
    {
        (int count, ThriftType element) = ReadListHeader();
        for (int i = 0; i < count; i++)
            Skip(element, depth);
    }

    private void SkipMap(int depth)
    {
        int count = ReadCount();
        byte types = count == 0 ? default : ReadByte();
        for (int i = 0; i < count; i++)
        {
            Skip((ThriftType)(types >> 4), depth);
            Skip((ThriftType)(types & 0xF), depth);
        }
    }

    /// <summary>Whatever is counted takes a byte at least.</summary>
    private int ReadCount()
    {
        ulong count = ReadVarint();
        return count <= (ulong)(bytes.Length - Position) ? (int)count : throw new EndOfStreamException();
    }

    private ulong ReadVarint()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = ReadByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw new InvalidDataException("its metadata holds a number of over 64 bits");
    }

    private byte ReadByte() => Position < _array.Count ? _array[Position++] : throw new EndOfStreamException();

    private ReadOnlyMemory<byte> Take(int count)
    {
        if (count > bytes.Length - Position)
            throw new EndOfStreamException();
        Position += count;
        return bytes.Slice(Position - count, count);
    }
}
