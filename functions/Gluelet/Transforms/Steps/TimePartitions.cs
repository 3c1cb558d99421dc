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
    private static readonly Option<EpochUnit?> s_unit = Declared.Choice<EpochUnit?>(
        "unit",
        null,
        [.. EpochUnits.Names.Select(unit => (unit.Name, (EpochUnit?)unit.Value))]
    );

    private readonly FieldPath? _path;
    private readonly KeyTime? _key;
    private readonly string[] _parts;
    private readonly string _prefix;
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
        _zone = options.Get(DateTimeFormats.ZoneOption);
        _times = new()
        {
            Zone = options.Get(s_sourceZone) ?? _zone,
            Timestamp = options.Get(DateTimeFormats.TimestampOption),
            EpochUnit = options.Get(s_unit),
        };
    }

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        bool isAdded = _parts.Any(part => (_prefix + part).Equals(field.Steps[0], StringComparison.OrdinalIgnoreCase));
        // With a unit, the source text of a number reads just as the number would.
        bool needsItsType =
            _path?.Touches(field) == true && !(field.IsPlainScalar && TimesIn(context).EpochUnit is not null);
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

    private DateTimeFormats TimesIn(TransformContext context) =>
        _times with
        {
            EpochUnit = _times.EpochUnit ?? context.Records.Times.EpochUnit,
        };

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
        DateTimeFormats times = TimesIn(work.Context);
        if (values.Type.Kind < TypeKind.String && times.EpochUnit is null)
            throw new BadDataException(
                $"field {Printable.Excerpt(place.ToString())} is a number. Set unit to seconds, millis, micros, nanos or auto"
            );
        ByteBuffer digits = new();
        int firstWrong = -1;
        for (int i = values.Length - 1; i >= 0; i--)
        {
            if (
                values.IsValid(i)
                && (hours[i] = WallClock(values, i, times, digits) is long wallClock ? HourOf(wallClock) : null) is null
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

    private long? WallClock(Column values, int index, DateTimeFormats times, ByteBuffer digits) =>
        values.Type.Kind switch
        {
            TypeKind.Date => values.Data.Values<int>()[index] * Epoch.MicrosPerDay,
            TypeKind.TimestampNtz => InZone(values.Data.Values<long>()[index]),
            TypeKind.Timestamp => Epoch.ToWallClock(values.Data.Values<long>()[index], _zone),
            TypeKind.String when values.Type == DataType.UnparsedJson => OfText(
                values.Data.BytesAt(index).Trim((byte)'"'),
                times
            ),
            TypeKind.String => OfText(values.Data.BytesAt(index), times),
            _ => OfCount(new(ScalarKind.Number, DigitsOf(values, index, digits)), times),
        };

    private static ReadOnlySpan<byte> DigitsOf(Column numbers, int index, ByteBuffer digits)
    {
        digits.Clear();
        ScalarWriter.Write(numbers.Data, numbers.Type, index, DateTimeFormats.Default, digits);
        return digits.Written;
    }

    private long? OfText(ReadOnlySpan<byte> text, DateTimeFormats times) =>
        times.EpochUnit is not null && DecimalText.TryParse(text, out _) ? OfCount(new(ScalarKind.Text, text), times)
        : times.InstantOf(text) is long micros ? OfInstant(micros)
        : null;

    private long? OfCount(Scalar count, DateTimeFormats times)
    {
        Span<byte> micros = stackalloc byte[sizeof(long)];
        return new ScalarConverter(ConversionRule.Named, times).TryConvert(count, DataType.Timestamp, micros)
            ? OfInstant(BitConverter.ToInt64(micros))
            : null;
    }

    /// <summary>
    /// A year outside 1 to 9999 comes of the wrong unit, and would make a partition for every few rows.
    /// </summary>
    private long? OfInstant(long micros) => Epoch.IsInRange(micros) ? Epoch.ToWallClock(micros, _zone) : null;
}
