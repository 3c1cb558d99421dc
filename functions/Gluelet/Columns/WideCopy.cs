using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gluelet.Columns;

/// <summary>
/// Copies a short value in whole vectors. An exact copy branches on the length, which no processor can predict.
/// </summary>
internal static class WideCopy
{
    /// <summary>How far it may read and write past the value. A <see cref="ByteBuffer"/> has that much slack.</summary>
    public const int Overrun = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Copy(byte* source, byte* destination, nint length)
    {
        nint at = 0;
        do
        {
            Vector256.Load(source + at).Store(destination + at);
            Vector256.Load(source + at + 32).Store(destination + at + 32);
        } while ((at += Overrun) < length);
    }
}
