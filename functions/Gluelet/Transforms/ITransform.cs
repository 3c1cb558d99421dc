using System.Collections.Concurrent;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Time;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>An entry of a job's <c>transforms</c>. It holds no state, as runs share it.</summary>
internal interface ITransform
{
    /// <summary>
    /// Whether it tells <c>"1"</c> from <c>1</c> in one column, for which the reader must fill
    /// <see cref="DataType.Choices"/>.
    /// </summary>
    bool NeedsChoices => false;

    /// <summary>Whether it needs a CSV column as the cells' own text, whatever type the reader would infer.</summary>
    bool ReadsCellText(FieldRoute field) => false;

    /// <summary>Whether it drops the whole field without a look.</summary>
    bool Discards(FieldRoute field) => false;

    /// <summary>
    /// Where a field's values stand afterwards, if the transform passes them on without a look. Null if it reads,
    /// changes or drops any of them, or makes a field of that name itself. Null is always safe: see
    /// <see cref="TableRoutes"/>.
    /// </summary>
    FieldRoute? Follow(FieldRoute field, TransformContext context);

    /// <summary>The type of a field that it passes on, without a look, to another table than the job's own.</summary>
    DataType? TypeElsewhere(FieldRoute field, TransformContext context) => null;

    IStep Open(IRowSink next, TransformContext context);
}

/// <summary>A transform at work on one read. It must let the exceptions of the next sink pass.</summary>
internal interface IStep : IRowSink, IDisposable
{
    /// <summary>
    /// The input has ended, and no object failed. A step that held its rows back hands them on now. Later steps are
    /// completed after it.
    /// </summary>
    void Complete();
}

/// <param name="Request">As the caller made it, with the table's schema.</param>
/// <param name="Records">The source's options, which name the safety columns.</param>
internal sealed record TransformContext(ReadRequest Request, RecordOptions Records)
{
    private readonly ConcurrentDictionary<StructType, KeyOwners> _owners = new(ReferenceEqualityComparer.Instance);

    public IReadOnlyList<ITransform> Transforms { get; init; } = [];

    public IReadOnlyList<ILookup> Lookups { get; init; } = [];

    public Lessons Lessons { get; init; } = new();

    /// <inheritdoc cref="ISourceFormat.HasCells"/>
    public bool HasCells { get; init; }

    public bool KeepsChoices => Transforms.Any(transform => transform.NeedsChoices);

    public bool HasLengthLimits { get; } = LengthLimits.AreIn(Request.TableSchema);

    /// <summary>Add to it in <see cref="IStep.Complete"/>.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>See <see cref="ReadResult.Unmatched"/>.</summary>
    public List<string> Unmatched { get; } = [];

    /// <summary>
    /// Whether steps may add the rescue column. The first value that needs it otherwise starts the read again.
    /// </summary>
    public bool HasRescueColumn { get; init; }

    /// <summary>The source's time options, unless a transform has its own.</summary>
    public DateTimeFormats TimesOr(DateTimeFormats own) => own == DateTimeFormats.Default ? Records.Times : own;

    /// <summary>Whether the source's own field of this path has that path again after the step.</summary>
    public bool IsBackAt(FieldPath path, ITransform step)
    {
        FieldRoute? route = new(path.Names);
        foreach (ITransform transform in Transforms.TakeWhile(earlier => earlier != step).Append(step))
            route = route is null ? null : transform.Follow(route, this);
        return route?.Steps.SequenceEqual(path.Names, StringComparer.OrdinalIgnoreCase) == true;
    }

    public bool IsPartitionKey(string name) =>
        Request.PartitionKeys.Any(key => Request.Names.Fold(key) == Request.Names.Fold(name));

    /// <param name="columns">The table's schema, or a struct in it.</param>
    public KeyOwners OwnersOf(StructType columns) => _owners.GetOrAdd(columns, _ => new(columns, Request.Names));

    /// <summary>Whether Gluelet fills the column, and no source key does.</summary>
    public bool IsAddedColumn(string name) =>
        new[] { Records.RescuedColumn, Records.CorruptColumn, Records.FileNameColumn, Records.FileTimeColumn }.Any(
            added =>
                added is not null
                && (added.Equals(name, StringComparison.OrdinalIgnoreCase) || Request.Names.NameFor(added) == name)
        );

    public bool IsSafetyColumn(string name) =>
        name.Equals(Records.RescuedColumn, StringComparison.OrdinalIgnoreCase)
        || name.Equals(Records.CorruptColumn, StringComparison.OrdinalIgnoreCase);
}
