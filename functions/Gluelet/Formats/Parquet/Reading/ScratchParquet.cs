using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;

namespace Gluelet.Formats.Parquet.Reading;

/// <param name="Legacy">What the reader must still rebase, if anything.</param>
/// <param name="SchemaDigest">Files that share it have the same columns.</param>
internal sealed record PreparedFile(LegacyTimes? Legacy, UInt128 SchemaDigest);

/// <summary>Does for a file what DuckDB does not, before DuckDB decodes it.</summary>
internal static class ScratchParquet
{
    /// <summary>Verifies its checksums, and replaces it if DuckDB lacks its codec.</summary>
    /// <param name="path">A scratch copy, or a link. What a link leads to is never changed.</param>
    /// <exception cref="BadDataException">The file is damaged.</exception>
    public static PreparedFile Prepare(string path, CancellationToken cancel)
    {
        string copy = path + ".snappy";
        try
        {
            PreparedFile prepared = Inspect(path, copy, cancel);
            if (File.Exists(copy))
                File.Move(copy, path, overwrite: true);
            return prepared;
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

    private static PreparedFile Inspect(string path, string copy, CancellationToken cancel)
    {
        using SafeFileHandle handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        StoredFile file = new(handle, cancel);
        PageChecksums.Verify(file);
        if (SnappyCopy.IsNeeded(file))
        {
            using BinaryWriter output = new(File.Create(copy));
            new SnappyCopy(file, output).Write();
        }

        return new(
            LegacyTimes.Of(file.Footer),
            XxHash128.HashToUInt128(file.Footer.Bytes(FieldIds.Footer.Schema).Span)
        );
    }
}
