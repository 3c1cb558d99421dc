using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gluelet.Columns;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>
/// The vector pass: 64 bytes at a time, it marks where a string or a run of digits may end, and checks UTF-8.
/// It keeps no notion of being inside a string, so a broken record cannot mislead it about the next.
/// </summary>
internal sealed unsafe class TextIndex(VectorWidth width)
{
    private const int BlockBytes = 64;

    // The ways in which two bytes in a row break UTF-8, after Keiser and Lemire, "Validating UTF-8 in less than one
    // instruction per byte".
    private const byte TooShort = 1,
        TooLong = 2,
        Overlong3 = 4,
        TooLarge = 8,
        Surrogate = 16,
        Overlong2 = 32,
        Overlong4OrF5 = 64,
        TwoTails = 128;
    private const byte AnyLow = TooShort | TooLong | TwoTails,
        PastF4 = AnyLow | TooLarge | Overlong4OrF5,
        AnyTail = TooLong | Overlong2 | TwoTails;

    public static VectorWidth Widest =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : VectorWidth.Bits128;

    /// <summary>For <c>--version</c>. A native program's width is fixed when it is compiled.</summary>
    public static string Description => $"SIMD reader: {(int)Widest}-bit vectors";

    /// <summary>A bit for each byte: set for a quote, a backslash or a control character.</summary>
    public ByteBuffer StringStops { get; } = new();

    public ByteBuffer NonDigits { get; } = new();

    public bool IsUtf8 { get; private set; }

    /// <summary>Covers the zero after the text too, which ends every search and every unfinished character.</summary>
    public void Build(Tape tape)
    {
        int blocks = tape.TextLength / BlockBytes + 1;
        fixed (byte* text = tape.Text)
        fixed (
            ulong* stops = StringStops.Reset<ulong>(blocks),
                nonDigits = NonDigits.Reset<ulong>(blocks)
        )
        {
            // The check looks three bytes back, which the first block does not have.
            byte* first = stackalloc byte[3 + BlockBytes];
            new ReadOnlySpan<byte>(text, BlockBytes).CopyTo(new(first + 3, BlockBytes));
            IsUtf8 =
                Scan(first + 3, 1, stops, nonDigits) & Scan(text + BlockBytes, blocks - 1, stops + 1, nonDigits + 1);
        }
    }

    private bool Scan(byte* text, int blocks, ulong* stops, ulong* nonDigits) =>
        width switch
        {
            VectorWidth.Bits512 => Scan<Bytes512>(text, blocks, stops, nonDigits),
            VectorWidth.Bits256 => Scan<Bytes256>(text, blocks, stops, nonDigits),
            _ => Scan<Bytes128>(text, blocks, stops, nonDigits),
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Scan<T>(byte* text, int blocks, ulong* stops, ulong* nonDigits)
        where T : struct, IByteVector<T>
    {
        T errors = default,
            zero = default,
            quote = All<T>((byte)'"'),
            backslash = All<T>((byte)'\\'),
            lastControl = All<T>(0x1F),
            digit = All<T>((byte)'0'),
            nine = All<T>(9);
        for (int block = 0; block < blocks; block++, text += BlockBytes)
        {
            ulong stopBits = 0,
                digitBits = 0;
            T union = T.Load(text - 3);
            for (int at = 0; at < BlockBytes; at += T.Count)
            {
                T bytes = T.Load(text + at);
                union |= bytes;
                stopBits |=
                    (
                        bytes.IsEqualTo(quote) | bytes.IsEqualTo(backslash) | (bytes - lastControl).IsEqualTo(zero)
                    ).TopBits() << at;
                digitBits |= ((bytes ^ digit) - nine).IsEqualTo(zero).TopBits() << at;
            }
            (stops[block], nonDigits[block]) = (stopBits, ~digitBits);
            if (union.TopBits() == 0)
                continue;
            for (int at = 0; at < BlockBytes; at += T.Count)
                errors |= Utf8Errors<T>(text + at);
        }
        return errors.IsEqualTo(zero).TopBits() == ulong.MaxValue >> (64 - T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Utf8Errors<T>(byte* text)
        where T : struct, IByteVector<T>
    {
        T byFirstHigh = T.Repeat(
            Vector128.Create(
                TooLong,
                TooLong,
                TooLong,
                TooLong,
                TooLong,
                TooLong,
                TooLong,
                TooLong,
                TwoTails,
                TwoTails,
                TwoTails,
                TwoTails,
                TooShort | Overlong2,
                TooShort,
                TooShort | Overlong3 | Surrogate,
                TooShort | TooLarge | Overlong4OrF5
            )
        );
        T byFirstLow = T.Repeat(
            Vector128.Create(
                AnyLow | Overlong2 | Overlong3 | Overlong4OrF5,
                AnyLow | Overlong2,
                AnyLow,
                AnyLow,
                AnyLow | TooLarge,
                PastF4,
                PastF4,
                PastF4,
                PastF4,
                PastF4,
                PastF4,
                PastF4,
                PastF4,
                PastF4 | Surrogate,
                PastF4,
                PastF4
            )
        );
        T bySecondHigh = T.Repeat(
            Vector128.Create(
                TooShort,
                TooShort,
                TooShort,
                TooShort,
                TooShort,
                TooShort,
                TooShort,
                TooShort,
                AnyTail | Overlong3 | Overlong4OrF5,
                AnyTail | Overlong3 | TooLarge,
                AnyTail | Surrogate | TooLarge,
                AnyTail | Surrogate | TooLarge,
                TooShort,
                TooShort,
                TooShort,
                TooShort
            )
        );
        T before = T.Load(text - 1);
        T pairs =
            byFirstHigh.Lookup(before.HighNibbles())
            & byFirstLow.Lookup(before & All<T>(0x0F))
            & bySecondHigh.Lookup(T.Load(text).HighNibbles());
        // Two tail bytes in a row are right exactly where a three- or four-byte character is under way.
        T isLateTail =
            ((T.Load(text - 2) - All<T>(0xE0 - 0x80)) | (T.Load(text - 3) - All<T>(0xF0 - 0x80))) & All<T>(TwoTails);
        return pairs ^ isLateTail;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T All<T>(byte value)
        where T : struct, IByteVector<T> => T.Repeat(Vector128.Create(value));
}
