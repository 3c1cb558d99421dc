using Gluelet.Options;

namespace Gluelet.Aws.Handlers;

internal static class HandlerKinds
{
    /// <summary>As a function's <c>Handler</c> spells them.</summary>
    public static IEnumerable<string> Names => Enum.GetNames<HandlerKind>().Select(name => name.ToLowerInvariant());

    public static HandlerKind Parse(string name) =>
        Names.Contains(name)
            ? Enum.Parse<HandlerKind>(name, ignoreCase: true)
            : throw new InvalidJobException(
                $"unknown handler '{Printable.Excerpt(name)}': "
                    + $"expected {string.Join(" or ", Names)}.{Suggestion.For(name, Names)}"
            );

    public static IHandler CreateFor(this HandlerKind kind, HostedJobs jobs) =>
        kind switch
        {
            HandlerKind.Ingest => new IngestHandler(jobs),
            HandlerKind.Schedule => new ScheduleHandler(jobs),
            HandlerKind.Stream => new StreamHandler(jobs),
            HandlerKind.Backfill => new BackfillHandler(jobs),
            HandlerKind.Compact => new CompactHandler(jobs),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
}
