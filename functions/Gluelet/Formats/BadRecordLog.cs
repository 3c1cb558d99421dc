using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Formats;

/// <summary>
/// Writes <c>badRecordsPath</c>: a JSON Lines file for each source object that has bad records. The name comes from the
/// object's identity, so a retry replaces the file and adds none. Files appear only once the whole read has succeeded.
/// </summary>
internal sealed class BadRecordLog(IObjectStore store, string folder, CancellationToken cancel) : IDisposable
{
    private readonly string _draftPrefix = $"{folder}bad_records/.{Guid.NewGuid():N}-";
    private readonly List<Split> _sources = [];
    private readonly List<string> _endings = [];
    private IUpload? _upload;

    /// <summary>
    /// Targets mostly find the same records bad, but one must not replace what another's types refused. So a name then
    /// also has a digest of the content.
    /// </summary>
    private IncrementalHash? Content { get; init; }

    /// <summary>Null if the job keeps no such log.</summary>
    public static BadRecordLog? For(RecordOptions records, ReadRequest request) =>
        records.BadRecordsFolder is string path
            ? new(request.Store, path, request.Cancel)
            {
                Content = request.SharesBadRecords ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null,
            }
            : null;

    public void Add(Split source, IEnumerable<(string Record, string Reason)> records)
    {
        foreach ((string record, string reason) in records)
        {
            if (_sources is not [.., Split last] || last != source)
            {
                EndFile(isComplete: true);
                _sources.Add(source);
                _upload = store.Create(_draftPrefix + source.Id, cancel);
            }
            byte[] line =
            [
                .. new JsonObject
                {
                    ["path"] = source.Path,
                    ["record"] = record,
                    ["reason"] = reason,
                }.ToBytes(),
                (byte)'\n',
            ];
            Content?.AppendData(line);
            _upload!.WriteAsync(line).AsTask().GetAwaiter().GetResult();
        }
    }

    public void Keep()
    {
        EndFile(isComplete: true);
        foreach ((Split source, string ending) in _sources.Zip(_endings))
        {
            if (
                !store
                    .TryPublishAsync(_draftPrefix + source.Id, $"{folder}bad_records/{source.Id}{ending}.json", cancel)
                    .GetAwaiter()
                    .GetResult()
            )
                throw new GlueletException(
                    $"a file under {Printable.Escape(folder)} was deleted while it was written. Run the job again"
                );
        }
    }

    public void Dispose()
    {
        EndFile(isComplete: false);
        Content?.Dispose();
        if (_sources.Count > 0)
            store
                .DeleteAsync([.. _sources.Select(source => _draftPrefix + source.Id)], CancellationToken.None)
                .GetAwaiter()
                .GetResult();
    }

    private void EndFile(bool isComplete)
    {
        if (isComplete && _upload is not null)
        {
            _upload.CompleteAsync().GetAwaiter().GetResult();
            _endings.Add(Content is null ? "" : $"-{Convert.ToHexStringLower(Content.GetHashAndReset())[..16]}");
        }
        _upload?.DisposeAsync().AsTask().GetAwaiter().GetResult();
        _upload = null;
    }
}
