namespace Gluelet.Sources;

/// <summary>A job's source, with the options that hold for every kind.</summary>
internal sealed record Source(ISource Input)
{
    /// <summary>False when <c>groupFiles</c> is <c>none</c>: each object is then a commit of its own.</summary>
    public bool GroupsFiles { get; init; } = true;

    public long? GroupBytes { get; init; }

    public long? BoundedFiles { get; init; }

    public long? BoundedBytes { get; init; }

    /// <summary>An object that cannot be read is then a warning, not a failure. It still adds no rows.</summary>
    public bool IgnoresCorruptFiles { get; init; }

    public bool FailsFast { get; init; }

    public bool IsBounded => BoundedFiles is not null || BoundedBytes is not null;
}
