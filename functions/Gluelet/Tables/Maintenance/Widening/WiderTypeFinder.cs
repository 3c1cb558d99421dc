using System.Text;
using System.Text.Json;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Time;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>
/// Stands before a writer, and looks through the rescued values for numbers that a wider type would hold. So it serves
/// every format, with or without transforms.
/// </summary>
internal sealed class WiderTypeFinder(IRowSink writer, RescueColumn rescueColumn) : IRowSink
{
    private static readonly ScalarConverter s_exact = new(ConversionRule.Exact, DateTimeFormats.Default);
    private static readonly DecimalType s_widestInteger = new(DecimalType.MaxPrecision, 0);

    private readonly Dictionary<string, DataType> _wanted = [];

    public IReadOnlyList<WiderType> Found =>
        [.. _wanted.Select(each => new WiderType(each.Key, each.Value, rescueColumn))];

    public IRowEncoder CreateEncoder() => new Encoder(this, writer.CreateEncoder());

    public bool TrySetSchema(StructType schema) => writer.TrySetSchema(schema);

    public void Append(EncodedRows rows) => writer.Append(rows);

    public void Reset()
    {
        _wanted.Clear();
        writer.Reset();
    }

    /// <summary>Null if the value is no number, or needs more than a wider numeric type.</summary>
    private DataType? WiderFor(JsonElement value, DataType column)
    {
        bool isText = value.ValueKind == JsonValueKind.String;
        ReadOnlySpan<byte> text = Encoding.UTF8.GetBytes(value.ToString());
        Scalar scalar = isText
            ? new(ScalarKind.Text, DecimalText.WithoutMarks(text, rescueColumn.Locale))
            : new(ScalarKind.Number, text);
        if (!DecimalText.TryParse(scalar.Text, out DecimalText number) || s_exact.Fits(scalar, column))
            return null;
        DataType own =
            column is DecimalType ? number.Type ?? DataType.Double
            : !number.IsInteger || !column.IsInteger ? DataType.Double
            : s_exact.Fits(scalar, DataType.Long) ? DataType.Long
            : s_widestInteger;
        DataType wider = TypeMerge.Widest(column, own);
        return wider.IsNumber && TypeMerge.IsWidening(column, wider) && s_exact.Fits(scalar, wider) ? wider : null;
    }

    private void Look(Batch batch)
    {
        int at = batch.Schema.IndexOf(rescueColumn.Name);
        if (at < 0 || batch.Columns[at].NullCount == batch.Length || batch.Schema.Fields[at].Type != DataType.String)
            return;
        RescuedPaths paths = new(batch.Schema);
        foreach (int row in Enumerable.Range(0, batch.Length).Where(row => batch.Columns[at].IsValid(row)))
        {
            foreach (JsonProperty rescued in ValuesIn(batch.Columns[at].BytesAt(row)))
            {
                if (paths.Locate(rescued.Name) is (string field, DataType type))
                    Look(rescued.Value, field, type);
            }
        }
    }

    /// <summary>A source may bring a rescue column of its own, which can hold any text.</summary>
    private static JsonProperty[] ValuesIn(ReadOnlySpan<byte> text)
    {
        try
        {
            JsonElement values = JsonElement.Parse(text, new() { MaxDepth = ReadLimits.MaxDepth + 1 });
            return values.ValueKind == JsonValueKind.Object ? [.. values.EnumerateObject()] : [];
        }
        catch (JsonException)
        {
            return [];
        }
    }

    /// <summary>An array or a map is rescued whole when one element does not fit.</summary>
    private void Look(JsonElement value, string field, DataType type)
    {
        if (type is ArrayType array)
        {
            foreach (
                JsonElement element in value.ValueKind == JsonValueKind.Array
                    ? value.EnumerateArray().ToArray()
                    : [value]
            )
                Look(element, field, array.Element);
        }
        else if (type is MapType map && value.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty member in value.EnumerateObject())
                Look(member.Value, field, map.Value);
        }
        else if (type.IsNumber && WiderFor(value, type) is DataType wider)
        {
            lock (_wanted)
                _wanted[field] = TypeMerge.Widest(_wanted.GetValueOrDefault(field, wider), wider);
        }
    }

    private sealed class Encoder(WiderTypeFinder finder, IRowEncoder writer) : IRowEncoder
    {
        public EncodedRows Encode(Batch batch)
        {
            finder.Look(batch);
            return writer.Encode(batch);
        }
    }
}
