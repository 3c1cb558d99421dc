namespace Gluelet.Compression;

/// <summary>Makes one file of archives that were compressed side by side.</summary>
internal interface IArchiveJoiner
{
    /// <summary>The file's next bytes.</summary>
    ReadOnlyMemory<byte> Add(ReadOnlySpan<byte> archive);

    /// <summary>Its last bytes.</summary>
    ReadOnlyMemory<byte> End();
}
