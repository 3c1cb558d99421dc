namespace Gluelet.Formats;

/// <summary>A record fails its object. Whoever knows the line of <see cref="Position"/> in the chunk adds it.</summary>
internal sealed class RecordException(int position, string message) : GlueletException(message)
{
    public int Position => position;

    /// <summary>True if a later record may yet widen the column and so clear this one.</summary>
    public bool IsProvisional { get; init; }
}
