using Gluelet.Storage;

namespace Gluelet.Jobs;

/// <summary>Runs the targets of one job file one after the other, so that they share what is fetched.</summary>
internal static class JobTurns
{
    public static IEnumerable<Job> InTurn(this IEnumerable<Job> jobs) => jobs.InTurn(job => job);

    /// <summary>The caller must be done with each before it takes the next.</summary>
    public static IEnumerable<T> InTurn<T>(this IEnumerable<T> items, Func<T, Job> jobOf)
    {
        foreach (T[] siblings in items.GroupBy(item => jobOf(item).Name).Select(group => group.ToArray()))
        {
            SharedFetches? fetches = jobOf(siblings[0]).Fetches;
            try
            {
                foreach ((int index, T item) in siblings.Index())
                {
                    fetches?.IsAwaited = index < siblings.Length - 1;
                    yield return item;
                }
            }
            finally
            {
                fetches?.Clear();
            }
        }
    }
}
