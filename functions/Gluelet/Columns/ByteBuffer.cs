using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Gluelet.Execution;

namespace Gluelet.Columns;

/// <summary>
/// A reusable, growing byte array. <see cref="Slack"/> bytes past its end are always there for wide loads and stores.
/// </summary>
internal sealed class ByteBuffer
{
    public const int Slack = 64;

    public byte[] Array { get; private set; } = new byte[Slack];

    public int Length { get; set; }

    public Span<byte> Written => Array.AsSpan(0, Length);

    public Memory<byte> Memory => Array.AsMemory(0, Length);

    /// <summary>Only a record of many megabytes stretches a buffer this far.</summary>
    public bool IsLarge => Array.Length > 16 << 20;

    public void Clear() => Length = 0;

    /// <summary>Clears it, and gives its memory back.</summary>
    public void Release() => (Array, Length) = (new byte[Slack], 0);

    /// <summary>
    /// Room for at least <paramref name="count"/> more bytes. The caller then advances <see cref="Length"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int count)
    {
        if (Array.Length - Slack - Length < count)
            Grow(count);
        return Array.AsSpan(Length);
    }

    /// <summary>
    /// Drops the content and gives <paramref name="count"/> values of unspecified content in its place.
    /// </summary>
    public Span<T> Reset<T>(int count)
        where T : unmanaged
    {
        Length = 0;
        int bytes = checked(count * Unsafe.SizeOf<T>());
        Reserve(bytes);
        Length = bytes;
        return MemoryMarshal.Cast<byte, T>(Written);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(byte value)
    {
        Reserve(1)[0] = value;
        Length++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        Length += bytes.Length;
    }

    public void Append(string text)
    {
        int written = Encoding.UTF8.GetBytes(text, Reserve(Encoding.UTF8.GetMaxByteCount(text.Length)));
        Length += written;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendValue<T>(T value)
        where T : unmanaged
    {
        MemoryMarshal.Write(Reserve(Unsafe.SizeOf<T>()), in value);
        Length += Unsafe.SizeOf<T>();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int count)
    {
        long needed = (long)Length + count + Slack;
        if (needed > System.Array.MaxLength)
            throw new InsufficientMemoryException();
        byte[] larger = Heap.Allocate<byte>((int)Math.Clamp(Array.Length * 3L / 2, needed, System.Array.MaxLength));
        Written.CopyTo(larger);
        Array = larger;
    }
}
