using NodaTime;
using NodaTime.TimeZones;

namespace Gluelet.Time;

/// <summary>
/// A region that a text names by its winter time, such as PST. As in Java it still has summer time, but of the hour
/// that comes twice it means the second.
/// </summary>
internal sealed class StandardTimeZone(DateTimeZone region)
    : DateTimeZone(region.Id, isFixed: false, region.MinOffset, region.MaxOffset)
{
    public static ZoneLocalMappingResolver Resolver { get; } =
        Resolvers.CreateMappingResolver(Resolvers.ReturnLater, Resolvers.ReturnForwardShifted);

    public override ZoneInterval GetZoneInterval(Instant instant) => region.GetZoneInterval(instant);
}
