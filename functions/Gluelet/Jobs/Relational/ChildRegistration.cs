using System.Text;
using Gluelet.Commits;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <summary>Adds what a conversion found to its table's <see cref="Family"/>, before the rows are committed.</summary>
internal sealed class ChildRegistration(Job job, ITable parent, IReadOnlyList<Relation> found)
{
    /// <summary>Of a table in Glue, and of a folder on disk.</summary>
    private const int MaxNameBytes = 255;

    private static readonly StringComparer s_paths = StringComparer.OrdinalIgnoreCase;

    private TableState State => parent.State;

    private IEnumerable<string> Values => found.SelectMany(relation => relation.Values);

    /// <summary>Whether another run has made a key of one of the values, which must then be converted again.</summary>
    public bool IsOutdatedBy(Family family) =>
        Values.Intersect(family.Children.Select(child => child.Path), s_paths).Any();

    /// <returns>The same object if nothing is new, or if the rows are outdated.</returns>
    /// <exception cref="BadDataException">An array cannot have a table.</exception>
    public async Task<Family> AddToAsync(Family seen)
    {
        if (IsOutdatedBy(seen))
            return seen;
        List<Child> children = [.. seen.Children];
        List<string> values = [.. seen.Values.Union(Values, s_paths)];
        foreach (Relation array in found.Where(relation => relation.Owner is not null))
        {
            Child child = seen.Find(array.Path) ?? new(array.Path, array.Owner!, ChildTargets.NameOf(array.Name));
            if (!children.Contains(child))
            {
                if (await ProblemWithAsync(child, children) is string problem)
                    return await RefuseUnlessChangedAsync(seen, array, problem);
                if (child.Owner == "" && await ParentHasValuesAsync(child.Path))
                    values = [.. values.Union([child.Path], s_paths)];
                children.Add(child);
            }

            if (!s_paths.Equals(child.Owner, array.Owner))
                throw Refusal(array, "another array has its path. Rename one of them");
            // An overwrite leaves no such value behind. Until it is over, appends are still refused.
            if (values.Contains(child.Path, s_paths) && job.Target.Mode != SaveMode.Overwrite)
                return await RefuseUnlessChangedAsync(
                    seen,
                    array,
                    "its column holds values already, which would be taken for keys. Rename the field, "
                        + "or make it an array in every record with schemaHints and run the job with the mode overwrite"
                );
        }

        return children.Count == seen.Children.Count && values.Count == seen.Values.Count
            ? seen
            : seen with
            {
                Children = children,
                Values = values,
            };
    }

    private static BadDataException Refusal(Relation array, string problem) =>
        new(
            $"Relationalize cannot make a table of the array {Printable.Excerpt(array.Path)}: "
                + Printable.Escape(problem)
        );

    /// <summary>Another run may have registered the child meanwhile, and have written its rows.</summary>
    private async Task<Family> RefuseUnlessChangedAsync(Family seen, Relation array, string problem)
    {
        Family now = await Family.ReadAsync(State);
        return (now.Children.Count, now.Values.Count) != (seen.Children.Count, seen.Values.Count)
            ? await AddToAsync(now)
            : throw Refusal(array, problem);
    }

    private async Task<string?> ProblemWithAsync(Child child, List<Child> others)
    {
        Target target = ChildTargets.Of(job.Target, child.Name);
        if (others.Find(other => other.Name == child.Name) is Child namesake)
            return $"the array {namesake.Path} has the table {target.Title}. Rename one of them";
        if (
            new[] { StorePath.NameOf(target.Folder[..^1]), target.Table?.Table ?? "" }.Max(Encoding.UTF8.GetByteCount)
            > MaxNameBytes
        )
            return $"its name would take more than {MaxNameBytes} bytes. Rename the field";
        if (job.Siblings.Any(target.Meets) || JobLoops.Reads(job.Source.Input, target))
            return $"{target.Title} is the job's source or another of its targets. Rename the field or that target";
        return await State.ListData(target.Folder).AnyAsync(State.Cancel)
            ? $"{target.Folder} holds data already, whose keys would repeat. "
                + "If it is left from a parent that was deleted, delete it too. Otherwise rename the field"
            : null;
    }

    /// <summary>The table may be older than the step. An empty one may have been declared with the key.</summary>
    private async Task<bool> ParentHasValuesAsync(string path)
    {
        StructType? columns = (await parent.ReadAsync(toReplace: true)).Schema?.AsDeclared();
        return new KeyOwners(columns, job.Target.Names).Find(path) is KeyMatch match
            && (match.Column.Type != DataType.Long || await parent.HoldsDataAsync());
    }
}
