using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Transforms;
using Gluelet.Types;
using Column = Gluelet.Columns.Column;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>
/// Puts JSON values among a column's own, where they fit exactly. The JSON reader would round a decimal, and cannot fill a column that exists.
/// The column holds scalars, or arrays or maps of them at any depth: those are rescued whole when one element does not fit.
/// </summary>
internal sealed partial class JsonSplice
{
    private readonly Dictionary<DataType, ScalarCast> _casts = [];

    /// <summary>Null if the type cannot hold all of it.</summary>
    public Value? TryRead(byte[] json, DataType type)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(json, new() { MaxDepth = 1024 });
            return document.RootElement.ValueKind == JsonValueKind.Null ? null : TryRead(document.RootElement, type);
        }
        catch (InvalidOperationException)
        {
            // Half a surrogate pair, which UTF-8 cannot hold.
            return null;
        }
    }

    /// <param name="slots">Each is a value, or else the position of one of the column's.</param>
    public static Column Build(Column column, List<(int Index, Value? Value)> slots)
    {
        if (!column.Type.IsNested)
            return BuildScalars(column, slots);
        List<(int, Value?)> elements = [],
            keys = [];
        ColumnBuilder ends = new(DataType.Int);
        ByteBuffer offsets = new();
        offsets.AppendValue(0);
        foreach ((int index, Value? value) in slots)
        {
            bool isValid = value is null ? column.IsValid(index) : value.Elements is not null;
            if (isValid)
            {
                elements.AddRange(value?.Elements!.Select(element => (0, (Value?)element)) ?? Own(index));
                keys.AddRange(value?.Keys.Select(key => (0, (Value?)key)) ?? Own(index));
                ends.Append(elements.Count);
            }
            else
            {
                ends.AppendNull();
            }

            offsets.AppendValue(elements.Count);
        }

        ArrayData validity = ends.Build();
        Column containers = new(
            column.Type,
            new(
                column.Data.DataType,
                slots.Count,
                validity.NullCount,
                0,
                (ArrowBuffer[])[validity.Buffers[0], new(offsets.Memory)],
                column.Data.Children
            )
        );
        return containers.WithElements(
            Build(column.Elements, elements),
            column.Type is MapType ? Build(column.Keys, keys) : null
        );

        IEnumerable<(int, Value?)> Own(int index) =>
            Enumerable
                .Range(column.Data.Offsets()[index], column.Data.Offsets()[index + 1] - column.Data.Offsets()[index])
                .Select(at => (at, (Value?)null));
    }

    private static Column BuildScalars(Column column, List<(int Index, Value? Value)> slots)
    {
        ColumnBuilder built = new(column.Type);
        foreach ((int index, Value? value) in slots)
        {
            if (value is null ? !column.IsValid(index) : value.Raw is null)
                built.AppendNull();
            else
                built.AppendRaw(value is null ? column.Data.RawAt(column.Type, index) : value.Raw);
        }

        return new(column.Type, built.Build());
    }

    [GeneratedRegex(@"^(-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?|NaN|-?Infinity)\z")]
    private static partial Regex Number();

    private Value? TryRead(JsonElement json, DataType type)
    {
        switch (json.ValueKind, type)
        {
            case (JsonValueKind.Null, _):
                return new();
            case (JsonValueKind.Array, ArrayType array):
                Value?[] items = [.. json.EnumerateArray().Select(item => TryRead(item, array.Element))];
                return items.Contains(null) ? null : new() { Elements = [.. items.OfType<Value>()] };
            case (JsonValueKind.Object, MapType map)
                when json.EnumerateObject().CountBy(member => member.Name).All(key => key.Value == 1):
                Value?[] keys = [.. json.EnumerateObject().Select(member => TryCast(member.Name, map.Key))];
                Value?[] values = [.. json.EnumerateObject().Select(member => TryRead(member.Value, map.Value))];
                return keys.Contains(null) || values.Contains(null)
                    ? null
                    : new() { Keys = [.. keys.OfType<Value>()], Elements = [.. values.OfType<Value>()] };
            case (_, { IsNested: false }):
                // A CSV source rescues numbers as text.
                string text = json.ValueKind == JsonValueKind.String ? json.GetString()! : json.GetRawText();
                return type.Kind == TypeKind.String || Number().IsMatch(text) ? TryCast(text, type) : null;
            default:
                return null;
        }
    }

    private Value? TryCast(string text, DataType type)
    {
        if (!_casts.TryGetValue(type, out ScalarCast? cast))
            _casts[type] = cast = new(type, DateTimeFormats.Default, isExact: true);
        ColumnBuilder one = new(DataType.String);
        one.AppendBytes(Encoding.UTF8.GetBytes(text));
        Column result = cast.Apply(new(DataType.String, one.Build()), refused: []);
        return result.IsValid(0) ? new() { Raw = result.Data.RawAt(result.Type, 0).ToArray() } : null;
    }

    /// <summary>A scalar's bytes as Arrow has them, or a container's elements, or with neither a null.</summary>
    internal sealed class Value
    {
        public byte[]? Raw { get; init; }

        public Value[]? Elements { get; init; }

        public Value[] Keys { get; init; } = [];
    }
}
