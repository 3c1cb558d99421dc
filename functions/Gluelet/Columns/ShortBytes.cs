using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gluelet.Columns;

/// <summary>Up to 16 bytes, padded with zeros, which are hashed and compared as two words with no branch.</summary>
internal readonly record struct ShortBytes(ulong Head, ulong Tail)
{
    public const int MaxLength = 16;

    private static ReadOnlySpan<ulong> Masks => [ulong.MaxValue, ulong.MaxValue, 0, 0];

    /// <summary>Reads 16 bytes, whatever the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ShortBytes At(byte* bytes, nint length)
    {
        ref ulong masks = ref Unsafe.AddByteOffset(ref MemoryMarshal.GetReference(Masks), MaxLength - length);
        return new(*(ulong*)bytes & masks, *(ulong*)(bytes + sizeof(ulong)) & Unsafe.Add(ref masks, 1));
    }

    /// <summary>Every bit of the result depends on every bit of both words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong a, ulong b)
    {
        UInt128 product = Math.BigMul(a, b);
        return (ulong)product ^ (ulong)(product >> 64);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Equals(ShortBytes other) => ((Head ^ other.Head) | (Tail ^ other.Tail)) == 0;

    public override int GetHashCode() => HashCode.Combine(Head, Tail);
}
