using System.Text;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;
using NodaTime;

namespace Gluelet.Transforms.Steps;

/// <summary>Adds the year, month, day, hour or date of a field or of the object's key.</summary>
internal sealed class TimePartitions : ColumnTransform
{
    public static OptionGroup Declared { get; } =
        new OptionGroup().With(DateTimeFormats.ZoneOption, DateTimeFormats.TimestampOption);

    private static readonly Option<FieldPath?> s_path = FieldPath.Declare(Declared, "path");
    private static readonly Option<bool> s_isFromKey = Declared.Flag("fromKey", false);
    private static readonly Option<KeyTime?> s_keyPattern = Declared.Parsed("keyPattern", KeyTime.Parse);
    private static readonly Option<string[]> s_parts = Declared.Each("columns", text =>
        OptionValue.OneOf(text, "year", "month", "day", "hour", "date")
    );
    private static readonly Option<string?> s_prefix = Declared.Text("prefix");
    private static readonly Option<DateTimeZone?> s_sourceZone = Declared.Parsed("sourceTimeZone", TimeZones.Parse);
    private static readonly Option<long?> s_microsPerUnit = Declared.Choice<long?>(
        "unit",
        null,
        ("seconds", Epoch.MicrosPerSecond),
        ("millis", 1000),
        ("micros", 1)
    );

    private readonly FieldPath? _path;
    private readonly KeyTime? _key;
    private readonly string[] _parts;
    private readonly string _prefix;
    private readonly long? _microsPerUnit;
    private readonly DateTimeZone _zone;
    private readonly DateTimeFormats _times;

    public TimePartitions(OptionSet options, string label)
        : base(label)
    {
        _path = options.Get(s_path);
        _key = options.Get(s_keyPattern) ?? (options.Get(s_isFromKey) ? KeyTime.Usual : null);
        if ((_path is null) == (_key is null))
            throw options.Wrong(s_path, "give either it, or fromKey or keyPattern");
        _parts = options.Get(s_parts) is [_, ..] parts ? [.. parts.Distinct()] : ["year", "month", "day"];
        _prefix = options.Get(s_prefix) ?? "";
        _microsPerUnit = options.Get(s_microsPerUnit);
        _zone = options.Get(DateTimeFormats.ZoneOption);
        _times = new()
        {
            Zone = options.Get(s_sourceZone) ?? _zone,
            Timestamp = options.Get(DateTimeFormats.TimestampOption),
        };
    }

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        bool isAdded = _parts.Any(part => (_prefix + part).Equals(field.Steps[0], StringComparison.OrdinalIgnoreCase));
        // With a unit, the source text of a number reads just as the number would.
        bool needsItsType = _path?.Touches(field) == true && !(field.IsPlainScalar && _microsPerUnit is not null);
        return isAdded || needsItsType ? null : field;
    }

    public override Column Apply(Column rows, BatchWork work)
    {
        long?[] hours = new long?[rows.Length];
        if (_key is not null && rows.Length > 0)
            Array.Fill(hours, HourOfKey(_key, work));
        else if (_path?.Get(rows, work) is (Column values, Place place))
            FillHours(values, place, hours, work);
        return rows.WithMembers(
            FieldPath.Unique([
                .. rows.Members(),
                .. _parts.Select(part => new NamedColumn(_prefix + part, Part(part, hours))),
            ])
        );
    }

    /// <param name="hours">Since 1970, on the zone's clock.</param>
    private static Column Part(string part, long?[] hours)
    {
        DataType type = part == "date" ? DataType.Date : DataType.Int;
        ColumnBuilder column = new(type);
        (long Hour, int Value) last = (long.MinValue, 0);
        foreach (long? known in hours)
        {
            if (known is not long hour)
            {
                column.AppendNull();
                continue;
            }
            if (hour != last.Hour)
            {
                long days = Epoch.FloorDivide(hour, 24);
                (int year, int month, int day) = Epoch.DateOf(days);
                last = (
                    hour,
                    part switch
                    {
                        "year" => year,
                        "month" => month,
                        "day" => day,
                        "hour" => (int)(hour - (24 * days)),
                        _ => (int)days,
                    }
                );
            }
            column.Append(last.Value);
        }
        return new(type, column.Build());
    }

    private static long HourOf(long wallClock) => Epoch.FloorDivide(wallClock, 3600 * Epoch.MicrosPerSecond);

    private long InZone(long wallClock) =>
        _times.Zone == _zone ? wallClock : Epoch.ToWallClock(Epoch.ToInstant(wallClock, _times.Zone), _zone);

    private long HourOfKey(KeyTime key, BatchWork work)
    {
        if (work.SourcePath is null)
            throw new BadDataException("these rows come from no one object. Put this transform before sql");
        (int days, int? hour) = key.Find(work.SourcePath)
            ?? throw new BadDataException(
                "expected a date such as 2025/01/31 or 2025-01-31 in the object's key. "
                    + "For another form, give keyPattern"
            );
        if (hour is null && _parts.Contains("hour"))
            throw new BadDataException(
                "expected an hour after the date in the object's key. For another form, give keyPattern"
            );
        return hour is null ? 24L * days : HourOf(InZone(((24L * days) + hour.Value) * 3600 * Epoch.MicrosPerSecond));
    }

    private void FillHours(Column values, Place place, long?[] hours, BatchWork work)
    {
        if (values.Type.IsNested || values.Type.Kind is TypeKind.Boolean or TypeKind.Binary)
            throw new BadDataException(
                $"field {Printable.Excerpt(place.ToString())}: expected a timestamp, a date, text or a number, "
                    + $"found {Printable.Excerpt(values.Type.ToString())}"
            );
        if (values.Type.Kind < TypeKind.String && _microsPerUnit is null)
            throw new BadDataException(
                $"field {Printable.Excerpt(place.ToString())} is a number. Set unit to seconds, millis or micros"
            );
        int firstWrong = -1;
        for (int i = values.Length - 1; i >= 0; i--)
        {
            if (
                values.IsValid(i)
                && (hours[i] = WallClock(values, i) is long wallClock ? HourOf(wallClock) : null) is null
            )
                firstWrong = i;
        }
        if (firstWrong >= 0)
            work.Warn(
                $"field {Printable.Excerpt(place.ToString())}: expected a time in the years 1 to 9999, "
                    + $"found {Printable.Excerpt(work.JsonOf(values, firstWrong))}",
                "Such rows get null partition values"
            );
    }

    private long? WallClock(Column values, int index) =>
        values.Type.Kind switch
        {
            TypeKind.Date => values.Data.Values<int>()[index] * Epoch.MicrosPerDay,
            TypeKind.TimestampNtz => InZone(values.Data.Values<long>()[index]),
            TypeKind.Timestamp => Epoch.ToWallClock(values.Data.Values<long>()[index], _zone),
            TypeKind.Long => OfCount(values.Data.Values<long>()[index]),
            TypeKind.Double => OfCount(
                (Int128)Math.Floor(values.Data.Values<double>()[index]),
                double.IsFinite(values.Data.Values<double>()[index])
            ),
            TypeKind.String when values.Type == DataType.UnparsedJson => OfText(
                values.Data.BytesAt(index).Trim((byte)'"')
            ),
            TypeKind.String => OfText(values.Data.BytesAt(index)),
            _ => OfText(Encoding.UTF8.GetBytes(ScalarText.Of(values.Data, values.Type, index))),
        };

    private long? OfText(ReadOnlySpan<byte> text) =>
        _microsPerUnit is not null && DecimalText.TryParse(text, out DecimalText number)
            ? OfCount(number.TryScale(new(20, 0), out Int128 count, rounds: false) ? count : long.MaxValue)
        : _times.InstantOf(text) is long micros ? OfInstant(micros)
        : null;

    private long? OfCount(Int128 count, bool isNumber = true) =>
        isNumber ? OfInstant(Int128.Clamp(count, long.MinValue, long.MaxValue) * _microsPerUnit!.Value) : null;

    /// <summary>
    /// A year outside 1 to 9999 comes of the wrong unit, and would make a partition for every few rows.
    /// </summary>
    private long? OfInstant(Int128 micros) =>
        Epoch.IsInRange(long.CreateSaturating(micros)) ? Epoch.ToWallClock((long)micros, _zone) : null;
}
