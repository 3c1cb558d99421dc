using Gluelet.Execution;

namespace Gluelet.Compression;

/// <summary>Bounds the memory that the archives of one object ask for, however they nest.</summary>
internal sealed class DecoderMemory(long limit)
{
    private long _held;

    /// <param name="use">Completes "the xz archive needs 64 MiB for".</param>
    public void Reserve(long bytes, string codec, string use)
    {
        if (bytes > limit - _held)
            throw new BadDataException(
                $"the {codec} archive needs {Mebibytes(bytes):N0} MiB for {use}. "
                    + $"The limit for unpacking is {Mebibytes(limit):N0} MiB in all, an eighth of the memory budget. "
                    + "Raise the budget, or unpack the file first"
            );
        _held += bytes;
    }

    public void Release(long bytes) => _held -= bytes;

    private static double Mebibytes(long bytes) => Math.Ceiling((double)bytes / MemoryBudget.Megabyte);
}
