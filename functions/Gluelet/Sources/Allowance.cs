using Gluelet.Storage;

namespace Gluelet.Sources;

/// <summary>What <c>boundedFiles</c> and <c>boundedSize</c> still allow a run to read.</summary>
internal sealed class Allowance(Source source)
{
    private long _files;
    private long _bytes;

    /// <summary>Whether a split has been refused. No later one is taken, so that the order holds.</summary>
    public bool IsUsedUp { get; private set; }

    /// <summary>The first split is taken, however large.</summary>
    public bool TryTake(Split split)
    {
        IsUsedUp |= _files > 0 && (_files >= source.BoundedFiles || _bytes + split.Size > source.BoundedBytes);
        _files++;
        _bytes += split.Size;
        return !IsUsedUp;
    }
}
