using System.Net.Sockets;

namespace Gluelet.Aws;

/// <summary>
/// One retry policy for S3 and Glue. The SDK's own is turned off, because it covers neither Glue, a body that breaks
/// off, a reply that stalls, a conflict between conditional writes, nor the items that fail inside a batch.
/// </summary>
internal static class Retries
{
    public const int MaxAttempts = 10;

    /// <summary>An endpoint that takes no connection at all is more often wrong than busy.</summary>
    private const int MaxConnectionAttempts = 5;

    public static TimeSpan ConnectTimeout => TimeSpan.FromSeconds(5);

    public static TimeSpan ReplyTimeout => TimeSpan.FromSeconds(30);

    /// <summary>For requests that carry or copy megabytes.</summary>
    public static TimeSpan TransferTimeout => TimeSpan.FromMinutes(5);

    /// <param name="attempt">
    /// Gets the source that cancels it after <paramref name="timeout"/>, and may put that off while it makes progress.
    /// </param>
    /// <param name="isPassing">
    /// Picks the service's own errors that are worth another try. Network faults always are.
    /// </param>
    public static async Task<T> RunAsync<T>(
        Func<CancellationTokenSource, Task<T>> attempt,
        Func<Exception, bool> isPassing,
        TimeSpan timeout,
        CancellationToken cancel
    )
    {
        for (int attempts = 1; ; attempts++)
        {
            using CancellationTokenSource timer = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            timer.CancelAfter(timeout);
            try
            {
                return await attempt(timer);
            }
            catch (Exception fault) when (isPassing(fault) || IsNetworkFault(fault))
            {
                cancel.ThrowIfCancellationRequested();
                if (attempts >= (IsUnreachable(fault) ? MaxConnectionAttempts : MaxAttempts))
                    throw;
            }

            await PauseAsync(attempts, cancel);
        }
    }

    /// <summary>
    /// Doubles up to five seconds, at random so that functions throttled together do not return together.
    /// </summary>
    public static Task PauseAsync(int attempts, CancellationToken cancel) =>
        Task.Delay(Random.Shared.Next(Math.Min(25 << attempts, 5000)), cancel);

    public static bool IsNetworkFault(Exception fault) =>
        fault
            is HttpRequestException
                or IOException
                or SocketException
                or TimeoutException
                or OperationCanceledException
        || (fault is not GlueletException && fault.InnerException is Exception cause && IsNetworkFault(cause));

    public static string DescribeNetworkFault(Exception fault, string endpoint) =>
        $"no answer from {endpoint} "
        + $"({(fault is OperationCanceledException ? "timed out" : fault.GetBaseException().Message.TrimEnd('.'))}). "
        + "Check the network, AWS_REGION and AWS_ENDPOINT_URL";

    private static bool IsUnreachable(Exception fault) =>
        fault
            is HttpRequestException
                {
                    HttpRequestError: HttpRequestError.ConnectionError
                        or HttpRequestError.NameResolutionError
                        or HttpRequestError.SecureConnectionError
                }
                or TimeoutException
                or OperationCanceledException
        || (fault.InnerException is Exception cause && IsUnreachable(cause));
}
