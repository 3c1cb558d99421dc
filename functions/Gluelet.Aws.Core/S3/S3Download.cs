using Amazon.S3;
using Amazon.S3.Model;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Aws.S3;

/// <summary>
/// Reads one version of an object in ranges, fetched side by side ahead of the reader. A range that breaks off resumes
/// where it stopped.
/// </summary>
internal sealed class S3Download : ReadOnlyStream
{
    private const int MinRangeBytes = 1 << 20;
    private const int MaxRangeBytes = 8 << 20;
    private const int MaxRanges = 8;

    private readonly S3Client _client;
    private readonly StoredObject _source;
    private readonly CancellationTokenSource _closing;
    private readonly Queue<Task<ArraySegment<byte>>> _ranges = new();
    private readonly int _rangeBytes;
    private long _requestedBytes;
    private byte[]? _current;
    private ReadOnlyMemory<byte> _unread;

    public S3Download(S3Client client, StoredObject source, long readAheadBytes, CancellationToken cancel)
    {
        (_client, _source, _closing) = (client, source, CancellationTokenSource.CreateLinkedTokenSource(cancel));
        _rangeBytes = (int)Math.Min(source.Size, Math.Clamp(readAheadBytes / 4, MinRangeBytes, MaxRangeBytes));
        do
        {
            FetchNextInto(Heap.Allocate<byte>(_rangeBytes));
        } while (
            _requestedBytes < source.Size
            && _requestedBytes + _rangeBytes <= readAheadBytes
            && _ranges.Count < MaxRanges
        );
    }

    private string Action => _source.VersionId is null ? "GetObject" : "GetObjectVersion";

    public override int Read(Span<byte> buffer)
    {
        if (_unread.IsEmpty)
        {
            if (_current is not null && _requestedBytes < _source.Size)
                FetchNextInto(_current);
            _current = null;
            if (!_ranges.TryPeek(out Task<ArraySegment<byte>>? next))
                return 0;

            // A range that failed stays at the head, so that a later read cannot pass over it.
            ArraySegment<byte> range = next.GetAwaiter().GetResult();
            (_current, _unread) = (range.Array, range);
            _ = _ranges.Dequeue();
        }

        return Drain(ref _unread, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !_closing.IsCancellationRequested)
            _closing.Cancel();
        if (disposing)
            _closing.Dispose();
        base.Dispose(disposing);
    }

    private void FetchNextInto(byte[] buffer)
    {
        long start = _requestedBytes;
        ArraySegment<byte> range = new(buffer, 0, (int)Math.Min(_rangeBytes, _source.Size - start));
        CancellationToken cancel = _closing.Token;
        _requestedBytes += range.Count;
        _ranges.Enqueue(Task.Run(() => FetchAsync(start, range, cancel)));
    }

    private Task<ArraySegment<byte>> FetchAsync(long start, ArraySegment<byte> range, CancellationToken cancel)
    {
        int filled = 0;
        return _client.SendAsync(
            Action,
            _source.Path,
            async (s3, timer) =>
            {
                using GetObjectResponse reply = await GetAsync(s3, start + filled, range.Count - filled, timer.Token);
                while (filled < range.Count)
                {
                    timer.CancelAfter(Retries.ReplyTimeout);
                    filled += await reply.ResponseStream.ReadAtLeastAsync(
                        range.AsMemory(filled),
                        1,
                        throwOnEndOfStream: true,
                        timer.Token
                    );
                }

                return range;
            },
            cancel
        );
    }

    private async Task<GetObjectResponse> GetAsync(IAmazonS3 s3, long start, int count, CancellationToken cancel)
    {
        GetObjectRequest request = new()
        {
            EtagToMatch = S3Client.Quote(_source.Version),
            VersionId = _source.VersionId,
        };
        (request.BucketName, request.Key) = StorePath.SplitS3(_source.Path);
        if (count < _source.Size)
            request.ByteRange = new(start, start + count - 1);
        try
        {
            GetObjectResponse reply = await s3.GetObjectAsync(request, cancel);
            if (
                request.ByteRange is null
                    ? reply.ContentLength == count
                    : reply.ContentRange == $"bytes {start}-{start + count - 1}/{_source.Size}"
            )
                return reply;
            reply.Dispose();
            throw WrongSize();
        }
        catch (AmazonS3Exception error) when (S3Client.IsMissingOrChanged(error))
        {
            throw new ObjectChangedException(_source.Path);
        }
        catch (AmazonS3Exception error) when (error.ErrorCode == "InvalidObjectState")
        {
            throw new UnavailableException(
                "it is archived. Restore it, or leave its class out with excludeStorageClasses",
                error
            );
        }
        catch (AmazonS3Exception error) when (S3Client.IsDenied(error))
        {
            throw new UnavailableException(Printable.Escape(S3Client.DescribeDenial(error, Action)), error);
        }
        catch (AmazonS3Exception error) when (error.ErrorCode == "InvalidRange")
        {
            throw WrongSize();
        }
    }

    private BadDataException WrongSize() =>
        new(
            $"its event gives a size of {Printable.Count(_source.Size, "byte")}, but it has another. "
                + "Correct the event, or leave the size out"
        );
}
