using NodaTime;

namespace Gluelet.Time;

/// <summary>A time as a text gave it.</summary>
/// <param name="Zone">Null if the text names none.</param>
/// <param name="IsInexact">
/// Whether it was cut or guessed: the text has digits past the microsecond, or is a bare number that may be no year.
/// </param>
internal readonly record struct ParsedTime(long WallClock, DateTimeZone? Zone, bool IsInexact)
{
    public long InstantIn(DateTimeZone usualZone) => Epoch.ToInstant(WallClock, Zone ?? usualZone);
}
