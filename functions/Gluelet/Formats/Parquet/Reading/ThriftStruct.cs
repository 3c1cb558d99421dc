using System.Text;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>
/// A Thrift struct whose fields stay bytes until they are asked for. So a large footer takes little more memory than
/// its own size, and a changed copy keeps the fields that nobody here knows.
/// </summary>
internal sealed class ThriftStruct
{
    /// <summary>Parquet's largest struct has under twenty.</summary>
    private const int MaxFields = 256;

    private readonly List<Member> _members = [];

    public ThriftStruct(ThriftCursor cursor)
    {
        (short id, ThriftType type) = cursor.ReadFieldHeader(previousId: 0);
        while (type != ThriftType.Stop)
        {
            if (_members.Count == MaxFields)
                throw new InvalidDataException("its metadata has too many fields");
            _members.Add(new(id, type, cursor.ReadValue(type)));
            (id, type) = cursor.ReadFieldHeader(id);
        }
    }

    public bool IsFalse(short id) => Find(id, ThriftType.False) is not null;

    public long? Integer(short id) => (Find(id, ThriftType.Int32) ?? Find(id, ThriftType.Int64))?.ReadInteger();

    public string? Text(short id) => Find(id, ThriftType.Binary) is ThriftCursor value ? ReadText(value) : null;

    public ThriftStruct? Struct(short id) => Find(id, ThriftType.Struct) is ThriftCursor value ? new(value) : null;

    /// <summary>A field's value as it is stored. Empty if there is none.</summary>
    public ReadOnlyMemory<byte> Bytes(short id) => _members.Find(member => member.Id == id).Value;

    public IEnumerable<string> Texts(short id) => Elements(id, ThriftType.Binary, ReadText);

    public IEnumerable<ThriftStruct> Structs(short id) =>
        Elements(id, ThriftType.Struct, cursor => new ThriftStruct(cursor));

    public void Remove(short id) => _members.RemoveAll(member => member.Id == id);

    public void SetInt32(short id, int value) => Set(id, ThriftType.Int32, output => WriteInteger(value, output));

    public void SetInt64(short id, long value) => Set(id, ThriftType.Int64, output => WriteInteger(value, output));

    /// <summary>Changes the struct in a field, if there is one.</summary>
    public void EditStruct(short id, Action<ThriftStruct> edit)
    {
        if (Struct(id) is not ThriftStruct inner)
            return;
        edit(inner);
        Set(id, ThriftType.Struct, inner.WriteTo);
    }

    /// <summary>Changes each struct of a list, in order.</summary>
    public void EditStructs(short id, Action<ThriftStruct> edit) => Set(id, ThriftType.List, output =>
        {
            output.Write((byte)((ThriftCursor.LongList << 4) | (int)ThriftType.Struct));
            output.Write7BitEncodedInt(Structs(id).Count());
            foreach (ThriftStruct element in Structs(id))
            {
                edit(element);
                element.WriteTo(output);
            }
        });

    public void WriteTo(BinaryWriter output)
    {
        foreach (Member member in _members)
        {
            // The header's long form, in which the id follows in full.
            output.Write((byte)member.Type);
            WriteInteger(member.Id, output);
            output.Write(member.Value.Span);
        }

        output.Write((byte)ThriftType.Stop);
    }

    private static string ReadText(ThriftCursor cursor) => Encoding.UTF8.GetString(cursor.ReadBinary().Span);

    private static void WriteInteger(long value, BinaryWriter output) =>
        output.Write7BitEncodedInt64((value << 1) ^ (value >> 63));

    private IEnumerable<T> Elements<T>(short id, ThriftType expected, Func<ThriftCursor, T> read)
    {
        if (Find(id, ThriftType.List) is not ThriftCursor list)
            yield break;
        (int count, ThriftType type) = list.ReadListHeader();
        if (count > 0 && type != expected)
            throw new InvalidDataException("its metadata holds a list of the wrong type");
        for (int i = 0; i < count; i++)
            yield return read(list);
    }

    private ThriftCursor? Find(short id, ThriftType type)
    {
        foreach (Member member in _members)
        {
            if (member.Id == id && member.Type == type)
                return new(member.Value);
        }

        return null;
    }

    private void Set(short id, ThriftType type, Action<BinaryWriter> writeValue)
    {
        using MemoryStream value = new();
        using BinaryWriter output = new(value);
        writeValue(output);
        Remove(id);
        _members.Add(new(id, type, value.ToArray()));
    }

    private readonly record struct Member(short Id, ThriftType Type, ReadOnlyMemory<byte> Value);
}
