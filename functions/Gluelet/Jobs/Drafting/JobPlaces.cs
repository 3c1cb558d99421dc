using System.Text.RegularExpressions;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;

namespace Gluelet.Jobs.Drafting;

/// <summary>What a new job is called, and where it reads and writes. The places are spelt as in a job file.</summary>
internal sealed partial record JobPlaces(string Name, string Source, string Target, string Database)
{
    /// <summary>The paths as they are. A table on S3 joins the stack's database wherever there is a stack.</summary>
    public static JobPlaces Given(string name, string source, string target) =>
        new(
            name,
            JobFileVariables.Quote(source),
            JobFileVariables.Quote(target),
            target.Contains("://") && StorePath.IsS3(StorePath.Resolve(target, StorePath.WorkingFolder))
                ? $"${{{StackVariables.Database}:-default}}"
                : "default"
        );

    /// <summary>From the stack's raw bucket to its lake and its database.</summary>
    /// <param name="feed">An <c>s3://</c> path in the bucket that the stack will read.</param>
    public static JobPlaces InStack(string name, string feed) =>
        new(
            name,
            $"{StorePath.S3Scheme}${{{StackVariables.RawBucket}}}/{JobFileVariables.Quote(StorePath.SplitS3(feed).Key)}",
            $"{StorePath.S3Scheme}${{{StackVariables.LakeBucket}}}/{name}/",
            $"${{{StackVariables.Database}}}"
        );

    /// <summary>A bucket's name differs between stacks, so it names no job.</summary>
    public static string NameOf(string feed) => JobDraft.NameFor(StorePath.SplitS3(feed).Key);

    /// <summary>
    /// The folder in which an object's successors will land: its own, less those that name a day or a partition. An
    /// object at the top of a bucket stands alone, since anything may lie beside it.
    /// </summary>
    public static string FeedOf(string sampleObject)
    {
        (string bucket, string key) = StorePath.SplitS3(sampleObject);
        return key.Contains('/')
            ? $"{StorePath.S3Scheme}{bucket}/{PassingFolders().Replace(StorePath.FolderOf(key), "")}"
            : sampleObject;
    }

    [GeneratedRegex("(?<=^|/)(([0-9][0-9-]*|[^/]+=[^/]*)/)+$")]
    private static partial Regex PassingFolders();
}
