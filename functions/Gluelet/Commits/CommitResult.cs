using Gluelet.Types;

namespace Gluelet.Commits;

internal abstract record CommitResult
{
    /// <param name="Schema">The table's, if the commit had rows.</param>
    internal sealed record Committed(StructType? Schema) : CommitResult;

    /// <summary>Nothing was committed. The caller looks again, and converts again.</summary>
    internal sealed record Conflicted(Conflict Reason) : CommitResult;
}

internal enum Conflict
{
    /// <summary>Another run has committed one of the sources.</summary>
    SourceTaken,

    /// <summary>The table's schema has changed in a way that the conversion had to know.</summary>
    SchemaChanged,

    /// <summary>The table no longer has the files that the change counted on.</summary>
    FilesChanged,

    /// <summary>A rewrite came after the sources were listed, so they must be listed again.</summary>
    PlanOutdated,

    /// <summary>Another run took this one for dead.</summary>
    Aborted,
}
