using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Gluelet.Compression.Bzip2;

/// <summary>One canonical code. A short code takes one look-up; a long one, a search by length.</summary>
internal sealed unsafe class HuffmanTable
{
    public const int MaxCodeBits = 20;
    public const int GroupSymbols = 50;

    private const int LookupBits = 10;

    /// <summary>The most that a group's decoding loads.</summary>
    private const int GroupBytes = GroupSymbols * MaxCodeBits / 8 + 3 * sizeof(ulong);

    /// <summary>
    /// Entries are a symbol above six bits of length, so that one can serve as a shift count. Zero is no short code.
    /// </summary>
    private const int SymbolShift = 6,
        LengthMask = (1 << SymbolShift) - 1;

    private readonly ushort[] _lookup = new ushort[1 << LookupBits];
    private readonly ushort[] _symbolsByCode;

    /// <summary>By length: the end of its codes when padded to the longest, and the end of its symbols.</summary>
    private readonly (int Code, int Symbol)[] _ends = new (int, int)[MaxCodeBits + 1];

    public HuffmanTable(ReadOnlySpan<byte> lengths)
    {
        _symbolsByCode = new ushort[lengths.Length];
        int code = 0,
            count = 0;
        for (int length = 1; length <= MaxCodeBits; length++)
        {
            for (int symbol = 0; symbol < lengths.Length; symbol++)
            {
                // A table that no group selects may hold more codes than there is room for.
                if (lengths[symbol] != length || code == 1 << MaxCodeBits)
                    continue;
                if (length <= LookupBits)
                    _lookup
                        .AsSpan(code >> (MaxCodeBits - LookupBits), 1 << (LookupBits - length))
                        .Fill((ushort)((symbol << SymbolShift) | length));
                _symbolsByCode[count++] = (ushort)symbol;
                code += 1 << (MaxCodeBits - length);
            }

            _ends[length] = (code, count);
        }
    }

    /// <summary>
    /// Decodes one group into <paramref name="symbols"/>. It returns less than a group's count when it met the
    /// end-of-block symbol.
    /// </summary>
    public int ReadGroup(ref BitReader bits, ushort* symbols)
    {
        fixed (byte* bytes = bits.Rest.Length >= GroupBytes ? bits.Rest : Padded(bits.Rest))
        {
            int firstBit = bits.Position & 7,
                count = ReadGroup(bytes, firstBit, symbols, out int endBit);
            bits.Skip(endBit - firstBit);
            return count >= 0 ? count : throw new InvalidDataException("a block holds a code that its table lacks");
        }
    }

    private static byte[] Padded(ReadOnlySpan<byte> bytes) => [.. bytes, .. new byte[GroupBytes]];

    private int ReadGroup(byte* bytes, int firstBit, ushort* symbols, out int endBit)
    {
        uint endOfBlock = (uint)_symbolsByCode.Length - 1;
        ulong window = BinaryPrimitives.ReverseEndianness(Unsafe.ReadUnaligned<ulong>(bytes)) << firstBit;
        byte* next = bytes + 7;
        int held = 56 - firstBit;
        nint count = 0;
        fixed (ushort* lookup = _lookup)
        {
            for (; count < GroupSymbols; count++)
            {
                uint entry = lookup[window >> (64 - LookupBits)];
                window |= BinaryPrimitives.ReverseEndianness(Unsafe.ReadUnaligned<ulong>(next)) >> held;
                next += (uint)(63 - held) >> 3;
                if (entry == 0 && (entry = LongCode((int)(window >> (64 - MaxCodeBits)))) == 0)
                {
                    (count, held) = (-1, held | 56);
                    break;
                }

                window <<= (int)entry;
                held = (held | 56) - (int)(entry & LengthMask);
                if (entry >> SymbolShift == endOfBlock)
                    break;
                symbols[count] = (ushort)(entry >> SymbolShift);
            }
        }

        endBit = 8 * (int)(next - bytes) - held;
        return (int)count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint LongCode(int code)
    {
        for (int length = LookupBits + 1; length <= MaxCodeBits; length++)
        {
            (int endCode, int endSymbol) = _ends[length];
            if (code < endCode)
                return (uint)(
                    (_symbolsByCode[endSymbol - 1 - ((endCode - 1 - code) >> (MaxCodeBits - length))] << SymbolShift)
                    | length
                );
        }

        return 0;
    }
}
