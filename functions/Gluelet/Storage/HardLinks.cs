using System.Runtime.InteropServices;

namespace Gluelet.Storage;

/// <summary>.NET 10 has no call for these.</summary>
internal static partial class HardLinks
{
    /// <summary>False where the file system has none, or allows the file no more.</summary>
    public static bool TryCreate(string file, string link) => !OperatingSystem.IsWindows() && Link(file, link) == 0;

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string file, string link);
}
