using Amazon.S3;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Some servers take a conditional write and ignore its condition. Two writers would then both commit an object, and
/// nothing would show it.
/// </summary>
internal static class ConditionTrial
{
    private const string OtherVersion = "00000000000000000000000000000000";

    /// <param name="path">Unused, and nobody else's.</param>
    public static async Task RunAsync(IObjectStore store, string server, string path, CancellationToken cancel)
    {
        string? fault;
        try
        {
            fault = await FindFaultAsync(store, path, cancel);
        }
        catch (GlueletException refused)
            when (refused.InnerException is AmazonS3Exception { ErrorCode: "NotImplemented" })
        {
            fault = "does not implement them";
        }

        await store.DeleteAsync([path], cancel);
        if (fault is not null)
            throw new GlueletException(
                Printable.Escape(
                    $"rows land exactly once only on a store that keeps the conditions of writes, and {server} {fault}. "
                        + "Nothing was written. Upgrade that server, or use another: see docs/compatibility.md"
                )
            );
    }

    private static async Task<string?> FindFaultAsync(IObjectStore store, string path, CancellationToken cancel)
    {
        // Even if this says that it failed, the object is there: the reply to an earlier try was lost.
        await store.TryWriteAsync(path, [1], expectedVersion: null, cancel);
        if (await store.TryWriteAsync(path, [2], expectedVersion: null, cancel) is not null)
            return "ignores If-None-Match";
        if (await store.TryWriteAsync(path, [3], OtherVersion, cancel) is not null)
            return "ignores If-Match";
        return null;
    }
}
