namespace Gluelet.Storage;

/// <summary>
/// Copies a stream to where it can be read in any order: memory if it is small, or else a temporary file.
/// </summary>
internal static class Spool
{
    private const int MaxMemoryBytes = 1 << 20;
    private const int PieceBytes = 16 << 10;

    /// <param name="kind">Such as "a zip archive".</param>
    public static Stream Of(Stream source, string kind)
    {
        byte[] piece = new byte[PieceBytes];
        MemoryStream head = new();
        while (head.Length <= MaxMemoryBytes - PieceBytes)
        {
            int count = source.Read(piece);
            if (count == 0)
                return head;
            head.Write(piece, 0, count);
        }

        FileStream file = OnDisk(CreateFile, kind);
        try
        {
            Append(file, head.GetBuffer(), (int)head.Length, kind);
            byte[] buffer = head.GetBuffer();
            while (source.Read(buffer) is > 0 and int count)
                Append(file, buffer, count, kind);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>It loses its name at once, so not even a killed process leaves it behind.</summary>
    public static FileStream CreateFile()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("gluelet-");
        try
        {
            string path = Path.Join(folder.FullName, "archive");
            return new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Append(FileStream file, byte[] bytes, int count, string kind) =>
        OnDisk(
            () =>
            {
                file.Write(bytes, 0, count);
                return file;
            },
            kind
        );

    /// <summary>A full disk is no fault of the object, which must be tried again.</summary>
    private static FileStream OnDisk(Func<FileStream> step, string kind)
    {
        try
        {
            return step();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new UnavailableException(
                $"{kind} is read from a copy in the temporary folder, which could not be written: "
                    + Printable.Escape(failure.Message),
                failure
            );
        }
    }
}
