using Gluelet.Jobs.Definition;
using Gluelet.Tables;

namespace Gluelet.Aws.Handlers;

/// <summary>Keeps jobs loaded between invocations, and loads them again when their files change.</summary>
internal sealed class WatchedJobs(JobEnvironment environment, string path, bool trustsEvents)
{
    private static readonly TimeSpan s_interval = TimeSpan.FromSeconds(30);

    private readonly JobFolder _folder = new(environment, path);
    private HostedJobs? _jobs;
    private string? _version;

    /// <summary>By the wall clock, since a monotonic one may stand still while Lambda has the process frozen.</summary>
    private DateTimeOffset _lookedAt;

    /// <exception cref="GlueletException">No job can run.</exception>
    public async Task<HostedJobs> GetAsync(InvocationReport report, CancellationToken cancel)
    {
        DateTimeOffset now = environment.Clock.GetUtcNow();
        if (_jobs is not null && (now - _lookedAt).Duration() < s_interval)
            return _jobs;
        try
        {
            await RefreshAsync(cancel);
        }
        catch (GlueletException unreachable) when (_jobs is not null)
        {
            report.AddWarning($"the jobs run as they were last read: {unreachable.Message}");
        }
        catch (InvalidJobException wrong)
        {
            report.AddWrongJob(wrong.Message);
            throw;
        }

        _lookedAt = now;
        return _jobs!;
    }

    private async Task RefreshAsync(CancellationToken cancel)
    {
        // What is wrong with a job may lie in the catalog, and be mended there.
        string version = await _folder.ReadVersionAsync(cancel);
        if (version == _version && _jobs is { Wrong: [] })
            return;

        // A job that was edited or deleted must not go on as it was, even if its successor cannot be loaded.
        if (version != _version)
            _jobs = null;
        JobSet set = await _folder.LoadAsync(cancel);
        _jobs = set.Jobs.Count > 0 ? new(set, environment) { TrustsEvents = trustsEvents } : throw set.Fault;
        _version = version;
    }
}
