using System.Collections.Immutable;
using Gluelet.Sql.Spark.Syntax;

namespace Gluelet.Sql.Spark;

/// <summary>The views of a script, or of an <see cref="Engine"/>. Threads may share it.</summary>
internal sealed class TemporaryViews
{
    private ImmutableDictionary<string, Relation> _views = None;

    public static ImmutableDictionary<string, Relation> None { get; } =
        ImmutableDictionary.Create<string, Relation>(StringComparer.OrdinalIgnoreCase);

    public ImmutableDictionary<string, Relation> Now => _views;

    public void Create(string name, Relation definition, bool replaces) =>
        ImmutableInterlocked.AddOrUpdate(ref _views, name, definition, (_, _) =>
            replaces
                ? definition
                : throw new InvalidJobException(
                    $"the view {Printable.Excerpt(name)} exists already. Replace it, or drop it first"
                )
        );

    public bool TryDrop(string name) => ImmutableInterlocked.TryRemove(ref _views, name, out _);
}

/// <summary>A query, with the views as they were when it was made. So it may replace a view that it reads.</summary>
internal sealed record AmongViews(Relation Query, ImmutableDictionary<string, Relation> Views) : Relation;
