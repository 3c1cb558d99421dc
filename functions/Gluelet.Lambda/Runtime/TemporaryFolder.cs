namespace Gluelet.Lambda.Runtime;

/// <summary>
/// Lambda keeps <c>/tmp</c> when it starts a process again after a timeout or a crash, so what the last one left would
/// fill it.
/// </summary>
internal static class TemporaryFolder
{
    public static void RemoveLeftovers()
    {
        // Only Lambda itself sets this. Elsewhere the folder is shared with processes that still run.
        if (
            Environment.GetEnvironmentVariable("AWS_LAMBDA_INITIALIZATION_TYPE")
            is not ("on-demand" or "provisioned-concurrency")
        )
            return;
        foreach (string folder in Directory.GetDirectories(Path.GetTempPath(), "gluelet-*"))
            Directory.Delete(folder, recursive: true);
    }
}
