using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>A committed run on its way into the log.</summary>
internal sealed record DeltaCommit(string Run, DeltaChange Change)
{
    /// <summary>
    /// What an entry after the commit's base means for it. Null if the commit is still to be added, and may follow. It
    /// depends on the entry and the record alone, so every finisher finds the same.
    /// </summary>
    public ApplyResult? VerdictOf(DeltaEntry entry, string folder)
    {
        if (entry.Holds(Run))
            return ApplyResult.Done;
        return ConflictWith(entry, folder) is string conflict
            ? new ApplyResult.Impossible($"Another writer {conflict} in version {entry.Version} of {folder}")
            : null;
    }

    private string? ConflictWith(DeltaEntry entry, string folder)
    {
        DeltaHead set = DeltaHead.None.After(entry);
        if (DeltaProtocol.LackingToWrite(set) is [string feature, ..])
            return $"turned on {feature}";
        if (set.Metadata is not null)
        {
            if (!set.PartitionKeys.SequenceEqual(Change.PartitionKeys, StringComparer.OrdinalIgnoreCase))
                return "changed the partition keys";
            if (Change.IsRewrite && Change.ChangesData)
                return "changed the table's definition";
            if (SchemaGrowth.Append(set.Schema!, Change.Schema ?? StructType.Empty) is null)
                return "gave a column another type";
        }

        if (!Change.IsRewrite)
            return null;
        if (Change.ChangesData)
            return entry.All("add").Concat(entry.All("remove")).Any() ? "changed the table's files" : null;
        IEnumerable<string> theirs = entry.All("remove").Select(remove => DeltaFile.PathOf(folder, remove));
        IEnumerable<string> ours = Change.Removed.Select(path => DeltaFile.PathOf(folder, path));
        return theirs.Intersect(ours).Any() ? "removed the same files" : null;
    }
}
