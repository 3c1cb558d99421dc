using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Gluelet.Storage;

/// <summary>Makes local changes survive a power cut. It calls libc, because .NET cannot flush a folder.</summary>
internal static partial class DiskFlush
{
    /// <summary>From this many flushes on, one of the whole file system is quicker.</summary>
    private const int ManyFlushes = 200;

    private const int ReadOnly = 0;
    private const int InvalidArgument = 22;
    private const uint StartWriting = 2;

    /// <summary>For the unit tests, which would spend most of their time waiting for the disk.</summary>
    private static readonly bool s_isOff = AppContext.TryGetSwitch("Gluelet.SkipsDiskFlush", out bool skips) && skips;

    /// <summary>The content of files, and not yet their names. One that is missing is passed over.</summary>
    public static void Files(IReadOnlyList<string> paths) => Flush(paths, FlushFile);

    /// <summary>
    /// Has Linux start on what a file holds so far, while we make the rest. It is only a hint, which shortens the flush.
    /// </summary>
    public static void Begin(SafeFileHandle file)
    {
        if (!s_isOff && OperatingSystem.IsLinux())
            _ = SyncFileRange((int)file.DangerousGetHandle(), offset: 0, count: 0, StartWriting);
    }

    /// <summary>The names in folders. Windows cannot flush them, and its file system logs them in order.</summary>
    public static void Folders(IReadOnlyList<string> folders)
    {
        if (!OperatingSystem.IsWindows())
            Flush(folders, folder => Call(Fsync, folder));
    }

    /// <summary>The folder of each path and all those above it, any of which may be new.</summary>
    public static string[] FoldersAbove(IEnumerable<string> paths)
    {
        HashSet<string> folders = [];
        foreach (string path in paths)
        {
            string? folder = Path.GetDirectoryName(path);
            while (folder is not null && folders.Add(folder))
                folder = Path.GetDirectoryName(folder);
        }

        return [.. folders];
    }

    private static void Flush(IReadOnlyList<string> paths, Action<string> flushOne)
    {
        if (s_isOff || (paths.Count >= ManyFlushes && OperatingSystem.IsLinux() && Call(Syncfs, paths[0])))
            return;
        foreach (string path in paths)
            flushOne(path);
    }

    private static void FlushFile(string path)
    {
        try
        {
            using SafeFileHandle file = File.OpenHandle(
                path,
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite | FileShare.Delete
            );
            RandomAccess.FlushToDisk(file);
        }
        catch (IOException gone) when (gone is FileNotFoundException or DirectoryNotFoundException)
        {
            // Another run has published or removed it.
        }
    }

    /// <returns>False if the path cannot be opened, or its file system has no such call.</returns>
    private static bool Call(Func<int, int> flush, string path)
    {
        int descriptor = Open(path, ReadOnly);
        if (descriptor < 0)
            return false;
        int error = flush(descriptor) == 0 ? 0 : Marshal.GetLastPInvokeError();
        _ = Close(descriptor);
        if (error is not (0 or InvalidArgument))
            throw new IOException(
                $"{Printable.Escape(path)} could not be flushed: {Marshal.GetPInvokeErrorMessage(error)}"
            );
        return error == 0;
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(int descriptor);

    [LibraryImport("libc", EntryPoint = "syncfs", SetLastError = true)]
    private static partial int Syncfs(int descriptor);

    [LibraryImport("libc", EntryPoint = "sync_file_range")]
    private static partial int SyncFileRange(int descriptor, long offset, long count, uint flags);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
