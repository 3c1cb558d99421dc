using System.Security.Cryptography;

namespace Gluelet.Storage;

/// <summary>The local disk. Its writes survive the death of the process, and a power cut.</summary>
internal sealed class LocalStore : IObjectStore
{
    /// <summary>Marks the store's own lock and half-written files, which listings leave out.</summary>
    private const string OwnFilePrefix = ".gluelet-";

    private static readonly LocalListing s_listing = new(OwnFilePrefix);

    /// <summary>Whether its files will be deleted before anything counts on them, and so need never reach the disk.</summary>
    public bool IsScratch { get; init; }

    public IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        CancellationToken cancel
    ) => s_listing.PathsIn(folder, recurse, after).Select(Stat).OfType<StoredObject>().ToAsyncEnumerable();

    public Task<StoredObject?> StatAsync(string path, CancellationToken cancel) => Task.FromResult(Stat(path));

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        Task.FromResult<Stream>(PinnedFileStream.Open(source));

    public IUpload Create(string path, CancellationToken cancel)
    {
        FileStream? file = null;
        InFolderOf(path, () =>
            file = new(path, FileMode.Create, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 64 << 10)
        );
        return new FileUpload(file!, flushesEarly: !IsScratch);
    }

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel)
    {
        try
        {
            InFolderOf(path, () => File.Move(staged, path, overwrite: true));
            return Task.FromResult(true);
        }
        catch (IOException) when (!File.Exists(staged))
        {
            return Task.FromResult(false);
        }
    }

    public Task<Document?> ReadAsync(string path, CancellationToken cancel) => Task.FromResult(Read(path));

    public async Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    )
    {
        using FileStream held = await LockFolderOfAsync(path, cancel);
        if (Read(path)?.Version != expectedVersion)
            return null;
        Write([new(path, content)]);
        return VersionOf(content);
    }

    public async Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel)
    {
        if (documents.Count == 0)
            return [];
        using FileStream held = await LockFolderOfAsync(documents[0].Path, cancel);
        HashSet<string> seen = [];
        bool[] areNew = [.. documents.Select(document => seen.Add(document.Path) && !File.Exists(document.Path))];
        NewDocument[] created = [.. documents.Where((_, i) => areNew[i])];
        if (created.Length > 2 && Array.TrueForAll(created, document => document.Content == created[0].Content))
            WriteAlike(created);
        else
            Write(created);
        return areNew;
    }

    public Task FlushAsync(IReadOnlyList<string> paths)
    {
        DiskFlush.Files(paths);
        DiskFlush.Folders(DiskFlush.FoldersAbove(paths));
        return Task.CompletedTask;
    }

    public async Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel)
    {
        using FileStream held = await LockFolderOfAsync(path, cancel);
        if (Read(path)?.Version == version)
            File.Delete(path);
        DiskFlush.Folders([StorePath.FolderOf(path)]);
    }

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel)
    {
        foreach (string path in paths.Where(File.Exists))
            DeleteFile(path);
        string[] folders = [.. paths.Select(StorePath.FolderOf).Distinct()];
        DiskFlush.Folders(folders);
        foreach (string folder in folders)
            Prune(folder);
        return Task.CompletedTask;
    }

    /// <summary>
    /// A name appears only once its content is on the disk. The caller holds the lock of their folder.
    /// </summary>
    private static void Write(NewDocument[] documents)
    {
        string[] drafts =
        [
            .. documents.Select((document, i) => $"{StorePath.FolderOf(document.Path)}{OwnFilePrefix}draft{i}"),
        ];
        foreach ((string draft, NewDocument document) in drafts.Zip(documents))
        {
            // What a killed process left may be another name of a document.
            File.Delete(draft);
            File.WriteAllBytes(draft, document.Content);
        }
        DiskFlush.Files(drafts);
        foreach ((string draft, NewDocument document) in drafts.Zip(documents))
            File.Move(draft, document.Path, overwrite: true);
        DiskFlush.Folders([.. drafts.Take(1).Select(StorePath.FolderOf)]);
    }

    /// <summary>
    /// A commit's claims are all alike, so they are names of one file, which spares the disk a block and an inode for
    /// each. No document is ever changed in place.
    /// </summary>
    private static void WriteAlike(NewDocument[] documents)
    {
        Write(documents[..1]);
        Write([.. documents.Skip(1).Where(document => !HardLinks.TryCreate(documents[0].Path, document.Path))]);
        DiskFlush.Folders([StorePath.FolderOf(documents[0].Path)]);
    }

    /// <summary>Removes a folder if it is empty, and then the partition folders above it.</summary>
    private static void Prune(string folder)
    {
        try
        {
            do Directory.Delete(folder);
            while (StorePath.NameOf((folder = StorePath.FolderOf(folder[..^1]))[..^1]).Contains('='));
        }
        catch (Exception kept) when (kept is IOException or UnauthorizedAccessException)
        {
            // It holds something, or somebody else removed it.
        }
    }

    private static void DeleteFile(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (DirectoryNotFoundException)
        {
            // Somebody else deleted it, and pruned its folder.
        }
    }

    /// <summary>Another process may prune the folder between its creation and its use.</summary>
    private static void InFolderOf(string path, Action write)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                Directory.CreateDirectory(StorePath.FolderOf(path));
                write();
                return;
            }
            catch (IOException gone)
                when (attempt < 5
                    && gone is DirectoryNotFoundException or FileNotFoundException
                    && !Directory.Exists(StorePath.FolderOf(path))
                ) { }
        }
    }

    internal static string VersionOf(long size, DateTimeOffset modified) => $"{size}-{modified.UtcTicks}";

    private static string VersionOf(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static StoredObject? Stat(string path)
    {
        FileInfo file = new(path);
        if (file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint) && file.LinkTarget is not null)
            file = new(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        return file.Exists
            ? new(path, VersionOf(file.Length, file.LastWriteTimeUtc), file.Length, file.LastWriteTimeUtc)
            : null;
    }

    private static Document? Read(string path)
    {
        try
        {
            byte[]? content = File.Exists(path) ? File.ReadAllBytes(path) : null;
            return content is null ? null : new(content, VersionOf(content));
        }
        catch (IOException gone) when (gone is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>
    /// A file system has no compare-and-swap, so conditional writes take turns. The system drops the lock of a process
    /// that dies.
    /// </summary>
    private static async Task<FileStream> LockFolderOfAsync(string path, CancellationToken cancel)
    {
        string folder = StorePath.FolderOf(path),
            lockFile = $"{folder}{OwnFilePrefix}lock";
        if (!Directory.Exists(folder))
        {
            string[] above = DiskFlush.FoldersAbove([lockFile]);
            int missing = above.Count(each => !Directory.Exists(each));
            InFolderOf(path, () => DiskFlush.Folders([.. above.Skip(1).Take(missing)]));
        }
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                FileStream? held = null;
                InFolderOf(path, () =>
                    held = new(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0)
                );
                return held!;
            }
            catch (IOException) when (attempt < 10_000 && File.Exists(lockFile))
            {
                await Task.Delay(2, cancel);
            }
        }
    }

    private sealed class FileUpload(FileStream file, bool flushesEarly) : IUpload
    {
        private const int BytesPerEarlyFlush = 1 << 20;

        private long _unflushedBytes;
        private bool _isComplete;

        public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
        {
            file.Write(bytes.Span);
            _unflushedBytes += bytes.Length;
            if (flushesEarly && _unflushedBytes >= BytesPerEarlyFlush)
            {
                DiskFlush.Begin(file.SafeFileHandle);
                _unflushedBytes = 0;
            }

            return default;
        }

        public Task CompleteAsync()
        {
            file.Dispose();
            _isComplete = true;
            return Task.CompletedTask;
        }

        public ValueTask DisposeAsync()
        {
            if (!_isComplete)
                File.Delete(file.Name);
            file.Dispose();
            return default;
        }
    }
}
