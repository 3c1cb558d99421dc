using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>
/// Lets racing writers agree on one schema, by conditional writes. The first type that a column gets wins.
/// </summary>
internal sealed class SchemaAgreement(ITable table)
{
    private const int MaxTries = 100;

    /// <summary>
    /// Adds the new fields of rows that were converted for <paramref name="basis"/>. Null if they must be converted
    /// again.
    /// </summary>
    public async Task<TableSnapshot?> TryGrowAsync(Target target, StructType? basis, StructType rows)
    {
        for (int tries = 0; tries < MaxTries; tries++)
        {
            TableSnapshot current = await table.ReadAsync();
            if (Grown(target, current.Schema, basis, rows) is not StructType grown)
                return null;
            if (current.KeepsSchema || grown.Equals(current.Schema))
                return current;
            if (await current.TrySaveSchemaAsync(grown, replacedBy: null) is TableSnapshot saved)
                return saved;
        }

        throw Busy();
    }

    /// <summary>
    /// The schema with the rows' new fields, or null if the table has changed in a way that their conversion had to
    /// know.
    /// </summary>
    public static StructType? Grown(Target target, StructType? current, StructType? basis, StructType rows)
    {
        if (current is null)
            return basis is null ? rows : null;
        if (current.Equals(basis))
            return SchemaGrowth.Append(current, rows) ?? throw Disagreement(target, current, rows);

        bool hasOnlyGrown = basis is null || SchemaGrowth.Contains(current, basis);
        bool isAlike =
            SchemaGrowth.HasSameOwners(current, rows)
            && (!target.TellsTimestampsApart || SchemaGrowth.HasSameTypes(current, rows));
        return target.ToleratesNewFields && hasOnlyGrown && isAlike ? SchemaGrowth.Append(current, rows) : null;
    }

    /// <summary>Gives the table the schema of a committed rewrite, unless that has released the lock.</summary>
    public async Task ApplyAsync(string run, StructType schema, bool replaces)
    {
        for (int tries = 0; tries < MaxTries; tries++)
        {
            // The lock is checked after the read, so a write that comes too late fails on the version.
            TableSnapshot current = await table.ReadAsync(toReplace: true);
            if (
                current.ReplacedBy == run
                || (current.KeepsSchema && !replaces)
                || !await table.State.HoldsLockAsync(run)
            )
                return;

            // An append that this rewrite aborted may yet have added a column of another type. It holds no rows, so it
            // gives way.
            StructType? grown = replaces ? null : SchemaGrowth.Append(current.Schema ?? StructType.Empty, schema);
            if (grown is not null && grown.Equals(current.Schema))
                return;
            if (await current.TrySaveSchemaAsync(grown ?? schema, grown is null ? run : null) is not null)
                return;
        }

        throw Busy();
    }

    private static InvalidJobException Disagreement(Target target, StructType table, StructType rows)
    {
        Field ours = rows.Fields.First(field => SchemaGrowth.Append(table, new([field])) is null);
        string theirs = Printable.Excerpt($"{table.Find(ours.Name)?.Type}");
        return new(
            $"The job's rows do not fit {Printable.Escape(target.Table?.ToString() ?? target.Folder)}: "
                + $"column {Printable.Excerpt(ours.Name)} is {theirs} there, "
                + $"and the job writes {Printable.Excerpt($"{ours.Type}")}. "
                + "Change the job's schema, or overwrite the table."
        );
    }

    private GlueletException Busy() =>
        new(
            $"The schema of {Printable.Escape(table.State.Folder)} changed {MaxTries} times while this run "
                + "tried to save its own. Run the job again."
        );
}
