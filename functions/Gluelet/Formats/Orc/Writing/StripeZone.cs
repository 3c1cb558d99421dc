using System.Numerics;
using Gluelet.Time;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// The zone that a stripe says its writer was in. Readers give back the same clock times whichever it is, so it is UTC
/// as a rule. But by <see cref="OrcRules.IsStoredHigh"/>, a fraction of the last second before the epoch cannot be
/// stored. A stripe that has one moves east, until none of its times lies in that second.
/// </summary>
internal readonly record struct StripeZone(int HoursEast)
{
    private const int MaxHoursEast = 14;
    private const long SecondsPerHour = 3600;

    public string Name => HoursEast == 0 ? "UTC" : $"Etc/GMT-{HoursEast}";

    public long OffsetSeconds => HoursEast * SecondsPerHour;

    /// <summary>A bit for each zone, by its hours, that these times rule out.</summary>
    public static int MaskOf(ReadOnlySpan<long> times)
    {
        const long End = MaxHoursEast * SecondsPerHour * Epoch.MicrosPerSecond;
        int mask = 0;
        foreach (long micros in times)
        {
            if (micros is < -Epoch.MicrosPerSecond or >= End)
                continue;
            (long nextSecond, long fraction) = Math.DivRem(micros + Epoch.MicrosPerSecond, Epoch.MicrosPerSecond);
            if (nextSecond % SecondsPerHour == 0 && OrcRules.IsStoredHigh(second: -1, nanos: 1000 * fraction))
                mask |= 1 << (int)(nextSecond / SecondsPerHour);
        }

        return mask;
    }

    /// <summary>Null if the mask rules out every one.</summary>
    public static StripeZone? Allowed(int mask) =>
        BitOperations.TrailingZeroCount(~mask) is <= MaxHoursEast and int hours ? new(hours) : null;
}
