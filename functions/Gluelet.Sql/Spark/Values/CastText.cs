using Gluelet.Columns;
using Gluelet.Sql.Kernels;
using Gluelet.Time;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Sql.Spark.Values;

/// <summary>Any value as Spark casts it to a string.</summary>
/// <param name="isAnsi">Whether a small decimal does without an exponent.</param>
internal readonly struct CastText(bool isAnsi)
{
    public string Of(ArrayData array, DataType type, int index)
    {
        CastText self = this;
        return type switch
        {
            _ when !array.IsValid(index) => "null",
            ArrayType list => $"[{Joined(at => self.Of(array.Children[0], list.Element, at))}]",
            MapType map => $"{{{Joined(at => $"{Entry(0, map.Key, at)} -> {Entry(1, map.Value, at)}")}}}",
            StructType row => $"{{{string.Join(", ", row.Fields.Select(FieldText))}}}",
            DecimalType when !isAnsi => Boxed.At(array, type, index)!.ToString()!,
            { IsTime: true } when !IsInRange((long)Boxed.At(array, type, index)!, type) => throw new GlueletException(
                "a date outside the years 1 to 9999 cannot be cast to a string"
            ),
            _ => ScalarText.Of(array, type, index),
        };

        string FieldText(Field field, int at) => self.Of(array.Children[at], field.Type, index);

        string Entry(int part, DataType partType, int at) => self.Of(array.Children[0].Children[part], partType, at);

        string Joined(Func<int, string> element) =>
            string.Join(
                ", ",
                Enumerable
                    .Range(array.Offsets()[index], array.Offsets()[index + 1] - array.Offsets()[index])
                    .Select(element)
            );
    }

    private static bool IsInRange(long time, DataType type) =>
        type.IsTimestamp ? Epoch.IsInRange(time) : Epoch.IsDayInRange(time);
}
