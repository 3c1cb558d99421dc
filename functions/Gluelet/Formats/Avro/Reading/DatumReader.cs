using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats.Avro.Schemas;
using Gluelet.Formats.Typed;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Reading;

/// <summary>Decodes the values of a block into columns.</summary>
/// <param name="calendar">Of a file that Spark wrote in its legacy calendar.</param>
internal sealed class DatumReader(JulianCalendar? calendar, bool truncatesNanoseconds)
{
    private ArraySegment<byte> _block = [];
    private int _at;

    public bool IsAtEnd => _at == _block.Count;

    public void Open(ReadOnlyMemory<byte> block)
    {
        MemoryMarshal.TryGetArray(block, out _block);
        _at = 0;
    }

    /// <param name="column">The name of the nearest field, for messages.</param>
    public void Read(AvroType type, string column, ColumnBuilder output, BatchBuilder batch)
    {
        switch (type.Kind)
        {
            case AvroKind.Union:
                Read(type.Parts[ReadIndex(type.Parts.Length)].Type, column, output, batch);
                break;
            case AvroKind.Null:
                output.AppendNull();
                break;
            case AvroKind.Boolean:
                output.AppendBoolean(Take(1)[0] is <= 1 and byte flag ? flag == 1 : throw Damaged("a boolean"));
                break;
            case AvroKind.Integer:
                ReadInteger(column, output);
                break;
            case AvroKind.Float when output.Kind is TypeKind.Double:
                output.Append<double>(BitConverter.ToSingle(Take(sizeof(float))));
                break;
            case AvroKind.Float or AvroKind.Double:
                output.AppendRaw(Take(type.Kind is AvroKind.Float ? sizeof(float) : sizeof(double)));
                break;
            case AvroKind.Bytes or AvroKind.Enum:
                ReadBytes(type, column, output, batch);
                break;
            case AvroKind.Decimal:
                output.Append(ReadDecimal(type) ?? throw Refusals.OutOfRange(column, type.Type));
                break;
            case AvroKind.Timestamp:
                output.Append(ReadTimestamp(type, column));
                break;
            case AvroKind.Record:
                for (int i = 0; i < type.Parts.Length; i++)
                    Read(type.Parts[i].Type, type.Parts[i].Name, output.Children[i], batch);
                output.AppendNested();
                break;
            case AvroKind.Array or AvroKind.Map:
                ReadEntries(type, column, output, batch);
                break;
            case AvroKind.Members:
                ReadMember(type, column, output, batch);
                break;
            default:
                output.AppendText(ReadAsText(type));
                break;
        }
    }

    private static InvalidDataException Damaged(string what) => new($"a block is damaged where it should have {what}");

    private long ReadLong() => Varint.FromZigzag(Varint.ReadChecked(_block, ref _at));

    private int ReadIndex(int count) =>
        ReadLong() is >= 0 and long index && index < count
            ? (int)index
            : throw Damaged("a union's branch or an enum's symbol");

    private ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > _block.Count - _at)
            throw new InvalidDataException("a value reaches past the end of its block");
        _at += (int)count;
        return _block.AsSpan(_at - (int)count, (int)count);
    }

    private void ReadInteger(string column, ColumnBuilder output)
    {
        long value = ReadLong();
        if (output.Kind is TypeKind.Long)
            output.Append(value);
        else if (output.Kind is TypeKind.Byte)
            output.Append(Narrow<sbyte>(value));
        else if (output.Kind is TypeKind.Short)
            output.Append(Narrow<short>(value));
        else
            output.Append(
                Narrow<int>(
                    calendar is not null && output.Kind is TypeKind.Date ? JulianCalendar.RebaseDays(value) : value
                )
            );

        T Narrow<T>(long wide)
            where T : IBinaryInteger<T> =>
            long.CreateTruncating(T.CreateTruncating(wide)) == wide
                ? T.CreateTruncating(wide)
                : throw Refusals.OutOfRange(column, new DataType(output.Kind));
    }

    private void ReadBytes(AvroType type, string column, ColumnBuilder output, BatchBuilder batch)
    {
        ReadOnlySpan<byte> value =
            type.Kind is AvroKind.Enum ? type.Symbols[ReadIndex(type.Symbols.Count)] : Take(type.Size ?? ReadLong());
        if (output.Kind is TypeKind.String && !Utf8.IsValid(value))
            throw Refusals.NotUtf8(column);
        batch.Announce(value.Length);
        output.AppendBytes(value);
    }

    /// <summary>Null if it has too many digits.</summary>
    private Int128? ReadDecimal(AvroType type) =>
        TryReadBigEndian(Take(type.Size ?? ReadLong()), out Int128 unscaled) && ((DecimalType)type.Type).Holds(unscaled)
            ? unscaled
            : null;

    private static bool TryReadBigEndian<T>(ReadOnlySpan<byte> bytes, out T value)
        where T : IBinaryInteger<T> => T.TryReadBigEndian(bytes, isUnsigned: false, out value);

    private long ReadTimestamp(AvroType type, string column)
    {
        long ticks = ReadLong();
        long micros;
        if (type.TicksPerSecond > Epoch.MicrosPerSecond)
        {
            micros =
                ticks % 1000 == 0 || truncatesNanoseconds
                    ? Epoch.FloorDivide(ticks, 1000)
                    : throw Refusals.Nanoseconds(column);
        }
        else
        {
            Int128 wide = Math.BigMul(ticks, Epoch.MicrosPerSecond / type.TicksPerSecond);
            micros = wide == (long)wide ? (long)wide : throw Refusals.OutOfRange(column, type.Type);
        }

        // Spark never wrote a time without a zone in the legacy calendar.
        return calendar is not null && type.Type.Kind is TypeKind.Timestamp
            ? calendar.RebaseMicroseconds(micros)
            : micros;
    }

    private string ReadAsText(AvroType type) =>
        type.Kind switch
        {
            AvroKind.Uuid => new Guid(Take(type.Size!.Value), bigEndian: true).ToString(),
            AvroKind.TimeOfDay => DurationText.Clock(ReadLong(), type.TicksPerSecond),
            AvroKind.Months => DurationText.Interval((int)ReadLong(), days: 0, micros: 0),
            _ => DurationText.Interval(ReadLong()),
        };

    /// <summary>They come in runs, each with its count. A negative one is followed by the run's size.</summary>
    private void ReadEntries(AvroType type, string column, ColumnBuilder output, BatchBuilder batch)
    {
        for (long count; (count = ReadLong()) != 0; )
        {
            if (count < 0)
                (count, _) = (-count, ReadLong());
            foreach (AvroField part in type.Parts)
                batch.Announce(count, part.Type.SlotBytes);
            for (; count > 0; count--)
            {
                for (int i = 0; i < type.Parts.Length; i++)
                    Read(type.Parts[i].Type, column, output.Children[i], batch);
            }
        }

        output.AppendNested();
    }

    private void ReadMember(AvroType union, string column, ColumnBuilder output, BatchBuilder batch)
    {
        int chosen = ReadIndex(union.Parts.Length);
        if (union.Parts[chosen].Type.Kind is AvroKind.Null)
        {
            output.AppendNull();
            return;
        }

        for (int branch = 0, member = 0; branch < union.Parts.Length; branch++)
        {
            AvroType type = union.Parts[branch].Type;
            if (branch == chosen)
                Read(type, column, output.Children[member++], batch);
            else if (type.Kind is not AvroKind.Null)
                output.Children[member++].AppendNull();
        }

        output.AppendNested();
    }
}
