using Microsoft.Win32.SafeHandles;

namespace Gluelet.Jobs.Watching;

/// <summary>
/// The files that processes have open, as far as Linux shows them to this user. Elsewhere it knows of none.
/// </summary>
internal sealed class OpenFiles
{
    private const int WriteModes = 3;

    private readonly Lazy<ILookup<string?, string>> _descriptors = new(() =>
        Entries("/proc")
            .Where(process => char.IsAsciiDigit(Path.GetFileName(process)[0]))
            .SelectMany(process => Entries($"{process}/fd"))
            .ToLookup(TargetOf)
    );

    public bool IsOpenForWriting(string path) =>
        OperatingSystem.IsLinux() && RealPathOf(path) is string real && _descriptors.Value[real].Any(Writes);

    /// <summary>The kernel's name for the file, which has no symbolic links in it.</summary>
    private static string? RealPathOf(string path) =>
        OrDefault(() =>
        {
            using SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return TargetOf($"/proc/self/fd/{file.DangerousGetHandle()}");
        });

    private static bool Writes(string descriptor) =>
        OrDefault(() =>
            File.ReadLines(descriptor.Replace("/fd/", "/fdinfo/"))
                .Any(line =>
                    line.StartsWith("flags:", StringComparison.Ordinal) && ((line[^1] - '0') & WriteModes) != 0
                )
        );

    private static string[] Entries(string folder) => OrDefault(() => Directory.GetFileSystemEntries(folder)) ?? [];

    private static string? TargetOf(string link) => OrDefault(() => new FileInfo(link).LinkTarget);

    /// <summary>Processes end, and other users' are closed to us.</summary>
    private static T? OrDefault<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }
}
