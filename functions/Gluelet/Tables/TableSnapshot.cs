using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>A table's definition at one moment, and the changes that can follow from it.</summary>
/// <param name="schema">The columns and partition keys, or null while it has none.</param>
internal abstract class TableSnapshot(StructType? schema, CatalogTable? entry)
{
    public StructType? Schema => schema;

    public CatalogTable? Entry => entry;

    /// <summary>The last run that replaced the schema.</summary>
    public abstract string? ReplacedBy { get; }

    /// <summary>Whether the job has asked that the stored schema stay as it is.</summary>
    public virtual bool KeepsSchema => false;

    /// <summary>Throws now whatever saving this schema would throw after a commit.</summary>
    public abstract void RequireStorable(StructType next, bool replaces);

    /// <summary>Refuses a table whose rows may not be replaced, before any work is done for it.</summary>
    public abstract Task RequireReplaceableAsync();

    /// <summary>
    /// Refuses a table that cannot take a <see cref="TableChange.Retype"/>, before any work is done for it.
    /// </summary>
    public abstract Task RequireRetypableAsync();

    /// <summary>
    /// Saves a schema on condition that the table is still as this snapshot has it. Otherwise it returns null.
    /// </summary>
    /// <param name="replacedBy">The run whose schema takes the old one's place. Null if the schema only grows.</param>
    public abstract Task<TableSnapshot?> TrySaveSchemaAsync(StructType next, string? replacedBy);

    /// <summary>
    /// What a commit must record to make a change. Null if the table no longer has the files that it counts on.
    /// </summary>
    public abstract Task<IRecordedChange?> TryPlanAsync(TableChange change);
}
