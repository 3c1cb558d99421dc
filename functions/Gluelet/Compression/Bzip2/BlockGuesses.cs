using System.Buffers;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// Decodes ahead, side by side, whatever lies between two block magics. The same 48 bits can occur inside a block, so a
/// guess counts only if the reader arrives at its very bit, and a guess that fails proves nothing.
/// </summary>
internal sealed class BlockGuesses(ArchiveInput input, int threads)
{
    private const int MaxThreads = 8;
    private const int SearchStep = 32 << 10;

    private readonly Queue<(long StartBit, Lazy<Block?> Block)> _guesses = [];
    private readonly int _threads = Math.Clamp(threads, 1, MaxThreads);
    private TaskScheduler? _scheduler;
    private long _nextStartBit;
    private volatile bool _isAbandoned;

    /// <summary>
    /// The block that starts at this bit of the input's first byte, or null if the caller must decode it.
    /// </summary>
    public Block? Take(int bit)
    {
        long here = 8 * input.Position + bit;
        while (_guesses.TryPeek(out (long StartBit, Lazy<Block?> Block) first) && first.StartBit < here)
            _guesses.Dequeue().Block.Value?.Dispose();
        _nextStartBit = Math.Max(_nextStartBit, here);
        while (_threads > 1 && _guesses.Count <= 2 * _threads && TryGuess()) { }

        // A guess that no thread has started runs right here, so a busy thread pool cannot stall the reader.
        return _guesses.Count > 0 && _guesses.Peek().StartBit == here ? _guesses.Dequeue().Block.Value : null;
    }

    public void Abandon()
    {
        _isAbandoned = true;
        _guesses.Clear();
    }

    private bool TryGuess()
    {
        int start = (int)(_nextStartBit - 8 * input.Position),
            end = FindMagicAfter(start);
        if (end < 0)
            return false;
        int length = (end + 7) / 8 - start / 8;
        byte[] copy = ArrayPool<byte>.Shared.Rent(length);
        input.Bytes.Slice(start / 8, length).CopyTo(copy);

        Lazy<Block?> block = new(() => TryDecode(copy, length, start % 8));
        _guesses.Enqueue((_nextStartBit, block));
        _nextStartBit += end - start;
        _scheduler ??= new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, _threads).ConcurrentScheduler;
        _ = Task.Factory.StartNew(() => block.Value, CancellationToken.None, TaskCreationOptions.None, _scheduler);
        return true;
    }

    private int FindMagicAfter(int startBit)
    {
        for (
            int from = startBit + 1, to = startBit / 8 + SearchStep;
            to <= startBit / 8 + Block.MaxCompressedBytes;
            to += SearchStep
        )
        {
            bool hasMore = input.Fill(to);
            int found = Magic.FindBlock(input.Bytes[..Math.Min(to, input.Bytes.Length)], from);
            if (found >= 0 || !hasMore)
                return found;
            from = 8 * to - Magic.Bits;
        }

        return -1;
    }

    private Block? TryDecode(byte[] rented, int length, int bit)
    {
        try
        {
            return _isAbandoned ? null : Block.Decode(rented.AsSpan(0, length), bit);
        }
        catch (Exception wrong) when (wrong is InvalidDataException or EndOfStreamException)
        {
            return null;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(rented);
        }
    }
}
