using Microsoft.Win32.SafeHandles;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>Does for a file what DuckDB does not, before DuckDB decodes it.</summary>
internal static class ScratchParquet
{
    /// <summary>Verifies its checksums, and replaces it if DuckDB lacks its codec.</summary>
    /// <param name="path">A scratch copy, or a link. What a link leads to is never changed.</param>
    /// <returns>What the reader must still rebase, if anything.</returns>
    /// <exception cref="BadDataException">The file is damaged.</exception>
    public static LegacyTimes? Prepare(string path, CancellationToken cancel)
    {
        string copy = path + ".snappy";
        try
        {
            LegacyTimes? legacy = Inspect(path, copy, cancel);
            if (File.Exists(copy))
                File.Move(copy, path, overwrite: true);
            return legacy;
        }
        catch (Exception damage) when (damage is InvalidDataException or EndOfStreamException or FileNotFoundException)
        {
            string problem = damage switch
            {
                EndOfStreamException => "its metadata ends too soon",
                FileNotFoundException => "it is gone",
                _ => damage.Message,
            };
            throw new BadDataException($"it cannot be read as Parquet: {problem}", damage);
        }
        finally
        {
            File.Delete(copy);
        }
    }

    private static LegacyTimes? Inspect(string path, string copy, CancellationToken cancel)
    {
        using SafeFileHandle handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        StoredFile file = new(handle, cancel);
        PageChecksums.Verify(file);
        if (SnappyCopy.IsNeeded(file))
        {
            using BinaryWriter output = new(File.Create(copy));
            new SnappyCopy(file, output).Write();
        }

        return LegacyTimes.Of(file.Footer);
    }
}
