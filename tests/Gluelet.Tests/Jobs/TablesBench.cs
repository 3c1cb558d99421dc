using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Jobs;

/// <summary>Runs jobs from the folder <c>in</c> into several tables.</summary>
public abstract class TablesBench : SourceBench
{
    private int _dropped;

    protected static string To(string path, string more = "") =>
        $"{{'connection_options': {{'path': '{path}'}}{(more == "" ? "" : ", ")}{more}}}";

    protected string Drop(params string[] records) =>
        Folder.Write($"in/{_dropped++:000}.json", string.Join('\n', records).Replace('\'', '"'));

    protected string JobOf(string targets, string more = "", string options = "") =>
        Folder.Write(
            "job.json",
            Json(
                    $"{{'source': {{'connection_options': {{'path': 'in'}}, 'format_options': {{{options}}}}}, "
                        + $"'targets': [{targets}]{(more == "" ? "" : ", ")}{more}}}"
                )
                .ToJsonString()
        );
}
