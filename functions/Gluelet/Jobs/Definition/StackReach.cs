using Gluelet.Catalogs;
using Gluelet.Sources;
using Gluelet.Storage;

namespace Gluelet.Jobs.Definition;

/// <summary>Holds a job against what the stack's role may touch.</summary>
/// <param name="granted">The buckets and databases that the user says the role reaches besides.</param>
internal sealed class StackReach(Func<string, string?> variables, IReadOnlyCollection<string> granted)
{
    public IEnumerable<string> ProblemsOf(Job job)
    {
        SourceOrigin source = job.Source.Input.Origin;
        SourceOrigin[] read = [source, .. job.Lookups.Select(lookup => lookup.Source.Input.Origin)];
        string? badRecords = source.Table is null ? job.Source.Input.Format.Records.BadRecordsFolder : null;
        string?[] problems =
        [
            .. read.SelectMany(origin => origin.Folders)
                .Select(folder => OfFolder("read", folder, StackVariables.RawBucket, StackVariables.LakeBucket)),
            job.Target.IsManaged || !job.Target.TableFormat.HasFiles
                ? null
                : OfFolder("write", job.Target.Folder, StackVariables.LakeBucket),
            badRecords is null ? null : OfFolder("write", badRecords, StackVariables.LakeBucket),
            .. read.Select(origin => OfDatabase(origin.Table)),
            OfDatabase(job.Target.UpdatesCatalog ? job.Target.Table : null),
        ];
        return problems.OfType<string>().Distinct();
    }

    /// <summary>What may be right, and depends on what the catalog holds.</summary>
    public static IEnumerable<string> DoubtsOf(Job job) =>
        job.Target.IsManaged
            ?
            [
                "its target has no path, so the table must exist or its database have a location. "
                    + "The database that the stack creates has none",
            ]
            : [];

    private static string Advice(string variable, string name) =>
        $"Write ${{{variable}}} in its place. If the stack's parameters do grant it, "
        + $"say so with --reachable {name}, or with REACHABLE={name} for sam build";

    /// <param name="buckets">The variables of the buckets that allow it, the usual one first.</param>
    private string? OfFolder(string verb, string folder, params string[] buckets)
    {
        if (!StorePath.IsS3(folder))
            return $"a function cannot {verb} {folder}, which is on this machine. Use s3://${{{buckets[0]}}}/...";
        string bucket = StorePath.SplitS3(folder).Bucket;
        return granted.Contains(bucket) || buckets.Any(variable => variables(variable) == bucket)
            ? null
            : $"the stack's role may not {verb} the bucket {bucket}. {Advice(buckets[0], bucket)}";
    }

    private string? OfDatabase(TableName? table) =>
        table is null
        || granted.Append(variables(StackVariables.Database)).Contains(table.Database, StringComparer.OrdinalIgnoreCase)
            ? null
            : $"the stack's role may not use the database {table.Database}. "
                + Advice(StackVariables.Database, table.Database);
}
