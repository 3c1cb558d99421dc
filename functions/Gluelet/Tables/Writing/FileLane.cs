using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Tables.Writing;

/// <summary>Writes groups of rows in the background, in the order given, with one file open at most.</summary>
internal sealed class FileLane(
    IFileSchema schema,
    IObjectStore store,
    StagedFiles files,
    WriteLimits limits,
    CancellationToken cancel
)
{
    private Task _last = Task.CompletedTask;
    private volatile bool _isAbandoned;

    /// <summary>Only the background steps touch it.</summary>
    private OpenFile? _file;

    /// <summary>The partition whose file is left open for more rows, or null.</summary>
    public string? OpenFolder { get; private set; }

    /// <summary>Adds the rows to the open file if it is their partition's, and otherwise to a new one.</summary>
    public Task WriteAsync(PendingPartition rows, bool staysOpen)
    {
        OpenFolder = staysOpen ? rows.Folder : null;
        return Enqueue(async () =>
        {
            if (_file?.Folder != rows.Folder)
                await CompleteFileAsync();
            _file ??= StartFile(rows.Folder, rows.Tag);
            await _file.Writer.WriteGroupAsync(rows.Fragments);
            _file.Rows += rows.Fragments.Sum(fragment => (long)fragment.Rows);
            rows.Release();
            if (!staysOpen || _file.Writer.Length >= limits.FileBytes || _file.Writer.HeldBytes >= limits.FooterBytes)
                await CompleteFileAsync();
        });
    }

    public Task CloseAsync()
    {
        OpenFolder = null;
        return Enqueue(CompleteFileAsync);
    }

    /// <summary>
    /// Skips the steps that have not begun, and drops the open file. Their failures no longer matter.
    /// </summary>
    public async Task AbandonAsync()
    {
        _isAbandoned = true;
        await Task.WhenAny(_last);
        await ReleaseFileAsync();
    }

    private Task Enqueue(Func<Task> step)
    {
        Task previous = _last;
        return _last = Task.Run(
            async () =>
            {
                await previous;
                cancel.ThrowIfCancellationRequested();
                if (!_isAbandoned)
                    await step();
            },
            CancellationToken.None
        );
    }

    private OpenFile StartFile(string folder, string tag)
    {
        int number = files.Start(folder, tag);
        IUpload upload = store.Create(files.PathOf(number), cancel);
        return new(number, folder, upload, schema.CreateWriter(upload));
    }

    private async Task CompleteFileAsync()
    {
        if (_file is null)
            return;
        await _file.Writer.EndAsync();
        await _file.Upload.CompleteAsync();
        FileStatistics? statistics =
            limits.StatisticsColumns > 0 ? _file.Writer.StatisticsOf(limits.StatisticsColumns) : null;
        files.Complete(_file.Number, _file.Rows, _file.Writer.Length, statistics);
        await ReleaseFileAsync();
    }

    private ValueTask ReleaseFileAsync()
    {
        IUpload? upload = _file?.Upload;
        _file = null;
        return upload?.DisposeAsync() ?? default;
    }

    private sealed record OpenFile(int Number, string Folder, IUpload Upload, IFileWriter Writer)
    {
        public long Rows { get; set; }
    }
}
