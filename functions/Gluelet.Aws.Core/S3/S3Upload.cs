using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Sends a small object with one PUT, and a large one in parts, each on its way while the next fills.
/// </summary>
internal sealed class S3Upload(S3Client client, string path, CancellationToken cancel) : IUpload
{
    private const int PartBytes = 8 << 20;

    private readonly S3Multipart _parts = new(client, path, cancel);
    private byte[] _filling = [];
    private byte[] _spare = [];
    private int _filled;
    private long _totalBytes;
    private Task _sending = Task.CompletedTask;

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        _totalBytes += bytes.Length;
        while (!bytes.IsEmpty)
        {
            if (_filled == PartBytes)
                await StartPartAsync();
            int count = Math.Min(bytes.Length, PartBytes - _filled);
            if (_filled + count > _filling.Length)
                Array.Resize(
                    ref _filling,
                    (int)Math.Clamp(Math.Max(2L * _filling.Length, _totalBytes), 16 << 10, PartBytes)
                );
            bytes[..count].CopyTo(_filling.AsMemory(_filled));
            _filled += count;
            bytes = bytes[count..];
        }
    }

    public async Task CompleteAsync()
    {
        if (_totalBytes <= PartBytes)
        {
            await client.SendAsync(
                "PutObject",
                path,
                (s3, timer) => s3.PutObjectAsync(S3Writes.Put(path, _filling, _filled), timer.Token),
                cancel,
                Retries.TransferTimeout
            );
        }
        else
        {
            await StartPartAsync();
            await _sending;
            await _parts.CompleteAsync();
        }

        (_filling, _spare) = ([], []);
    }

    public async ValueTask DisposeAsync()
    {
        // A part still on its way would outlive the abort. Whether it arrives no longer matters.
        await Task.WhenAny(_sending);
        await _parts.DisposeAsync();
    }

    private async Task StartPartAsync()
    {
        await _sending;
        (byte[] part, int count) = (_filling, _filled);
        (_filling, _spare, _filled) = (_spare, _filling, 0);
        _sending = Task.Run(() => _parts.AddAsync(part, count));
    }
}
