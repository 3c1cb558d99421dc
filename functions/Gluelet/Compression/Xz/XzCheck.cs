using System.IO.Hashing;
using System.Security.Cryptography;

namespace Gluelet.Compression.Xz;

/// <summary>The checksum that follows each block, of the kind that its stream names.</summary>
internal sealed class XzCheck(byte kind) : IDisposable
{
    private const byte None = 0;
    private const byte Crc32Kind = 1;
    private const byte Crc64Kind = 4;
    private const byte Sha256Kind = 10;

    private static readonly Crc64ParameterSet s_crc64 = Crc64ParameterSet.Create(
        polynomial: 0x42F0E1EBA9EA3693,
        initialValue: ulong.MaxValue,
        finalXorValue: ulong.MaxValue,
        reflectValues: true
    );

    private readonly NonCryptographicHashAlgorithm? _crc = kind switch
    {
        Crc32Kind => new Crc32(),
        Crc64Kind => new Crc64(s_crc64),
        _ => null,
    };
    private readonly IncrementalHash? _sha256 =
        kind == Sha256Kind ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null;

    public static bool IsKnown(byte kind) => kind is None or Crc32Kind or Crc64Kind or Sha256Kind;

    public void Append(ReadOnlySpan<byte> data)
    {
        _crc?.Append(data);
        _sha256?.AppendData(data);
    }

    public byte[] Finish() => _crc?.GetHashAndReset() ?? _sha256?.GetHashAndReset() ?? [];

    public void Dispose() => _sha256?.Dispose();
}
