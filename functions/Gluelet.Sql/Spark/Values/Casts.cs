using Gluelet.Columns;
using Gluelet.Sql.Kernels;
using Gluelet.Time;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Values;

/// <summary>Spark's casts when ANSI mode is off. An integer that Spark would wrap round is an error here.</summary>
/// <param name="isTry">
/// Whether it is <c>try_cast</c>, which has ANSI's rules and gives null for what they refuse.
/// </param>
internal sealed class Casts(Emitter emitter, bool isTry)
{
    /// <summary>A decimal of more digits does not always become the nearest double in DuckDB.</summary>
    private const int ExactDigits = 15;

    public Value Apply(Value value, DataType to)
    {
        DataType from = value.Type;
        if (from == to)
            return value;
        Value? cast = from switch
        {
            { IsUntyped: true } => value.Literal is null ? Fill(to, "{0}", value) : Value.Null(to),
            _ when to == DataType.String => ToText(value),
            { IsNested: true } => isTry ? null : OfNested(value, to),
            { Kind: TypeKind.String } => OfText(value, to),
            { IsTime: true } => OfTime(value, to),
            { Kind: TypeKind.Boolean } when to.IsNumber => Apply(Fill(DataType.Byte, "{0}", value), to),
            { IsNumber: true } => OfNumber(value, to),
            _ => null,
        };
        return cast
            ?? throw TranslationException.Unsupported(
                $"a cast from {Printable.Excerpt(from.ToString())} to {Printable.Excerpt(to.ToString())}"
            );
    }

    private Value ToText(Value value) =>
        value.Type.IsInteger || value.Type == DataType.Boolean ? Fill(DataType.String, "{0}", value)
        : value.Type == DataType.Binary ? Fill(DataType.String, "decode({0})", value)
        : emitter.ByBatch(
            $"text {isTry}",
            DataType.String,
            batch =>
                row => batch.Columns[0].IsValid(row) ? new CastText(isTry).Of(batch.Columns[0], value.Type, row) : null,
            value
        );

    private Value? OfText(Value text, DataType to)
    {
        if (to == DataType.Binary)
            return Fill(to, "encode({0})", text);
        return to.IsNested
            ? null
            : emitter.ByRow($"parse {isTry}", to, args => CastParsing.Parse((string)args[0], to, isTry), text);
    }

    /// <summary>The session's zone is UTC, so a timestamp counts the same with and without a zone.</summary>
    private Value? OfTime(Value time, DataType to)
    {
        if (to.IsTime)
            return Fill(
                to,
                to == DataType.Timestamp ? "make_timestamptz(epoch_us({0}))" : "make_timestamp(epoch_us({0}))",
                time
            );
        if (time.Type != DataType.Timestamp || !to.IsNumber)
            return null;
        return to.IsInteger
            ? Fill(
                to,
                $"TRY_CAST(epoch_us(date_trunc('second', {{0}})) // 1000000 AS {Value.Spell(to)})",
                Apply(time, DataType.TimestampNtz)
            )
            : Apply(Fill(DataType.Double, "epoch_us({0})::DOUBLE / 1e6", time), to);
    }

    private Value? OfNumber(Value number, DataType to)
    {
        DataType from = number.Type;
        string whole = from.IsInteger ? "{0}" : "trunc({0})";
        return to switch
        {
            { Kind: TypeKind.Boolean } => Fill(to, "{0} <> 0", number),
            { IsInteger: true } => Fill(to, isTry ? $"TRY_CAST({whole} AS {Value.Spell(to)})" : whole, number),
            DecimalType digits when Coercion.AsDecimal(from) is DecimalType own && own.Scale <= digits.Scale => Fill(
                to,
                $"TRY_CAST({{0}} AS {Value.Spell(to)})",
                number
            ),
            DecimalType digits => emitter.ByRow("round", to, args => BigDecimal.Of(args[0])?.In(digits), number),
            { IsNumber: true } when from is DecimalType own && (own.Precision > ExactDigits || to == DataType.Float) =>
                Fill(to, "{0}::VARCHAR", number),
            { IsNumber: true } => Fill(to, "{0}", number),
            { Kind: TypeKind.Timestamp } => emitter.ByRow("seconds", to, args => MicrosecondsOf(args[0]), number),
            _ => null,
        };
    }

    private static long? MicrosecondsOf(object seconds) =>
        seconds switch
        {
            double real => double.IsFinite(real) ? checked((long)(real * Epoch.MicrosPerSecond)) : null,
            _ => (long)BigDecimal.Of(seconds)!.Round(scale: 6, MidpointRounding.ToZero).Unscaled,
        };

    private Value? OfNested(Value value, DataType to) =>
        (value.Type, to) switch
        {
            (ArrayType, ArrayType array) => Each(value, element => Apply(element, array.Element)),
            (MapType, MapType) => Fill(
                to,
                "map_from_entries({0})",
                Apply(EntriesOf(value), new ArrayType(Boxed.ElementOf(to)))
            ),
            (StructType from, StructType row) when from.Fields.Count == row.Fields.Count => Unless(
                value,
                Struct(
                    row.Fields.Select(field => field.Name),
                    [.. row.Fields.Select((field, i) => Apply(Field(value, i), field.Type))]
                )
            ),
            _ => null,
        };

    public static Value EntriesOf(Value map) => Fill(new ArrayType(Boxed.ElementOf(map.Type)), "map_entries({0})", map);
}
