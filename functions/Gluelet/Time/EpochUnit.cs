namespace Gluelet.Time;

/// <summary>What a number counts since 1970.</summary>
internal enum EpochUnit
{
    Seconds,
    Millis,
    Micros,
    Nanos,

    /// <summary>The coarsest unit in which the number is before the year 5138. Finer ones so reach back to 1973.</summary>
    Auto,
}

internal static class EpochUnits
{
    private const long FirstMillis = 100_000_000_000;

    public static (string Name, EpochUnit Value)[] Names { get; } =
    [
        ("seconds", EpochUnit.Seconds),
        ("millis", EpochUnit.Millis),
        ("micros", EpochUnit.Micros),
        ("nanos", EpochUnit.Nanos),
        ("auto", EpochUnit.Auto),
    ];

    /// <summary>The unit that a number is in, which is never <see cref="EpochUnit.Auto"/>.</summary>
    public static EpochUnit For(this EpochUnit unit, Int128 number) =>
        unit != EpochUnit.Auto ? unit
        : Int128.Abs(number) < FirstMillis ? EpochUnit.Seconds
        : Int128.Abs(number) < FirstMillis * 1000 ? EpochUnit.Millis
        : Int128.Abs(number) < FirstMillis * 1_000_000 ? EpochUnit.Micros
        : EpochUnit.Nanos;

    /// <summary>How many decimal places of a count of this unit are whole nanoseconds.</summary>
    public static int PlacesOfNanos(this EpochUnit unit) => 3 * (EpochUnit.Nanos - unit);
}
