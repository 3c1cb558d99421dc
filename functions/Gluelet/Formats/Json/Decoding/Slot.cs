using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>A value on the tape, and its place in the column.</summary>
internal readonly record struct Slot(int Index, int Token)
{
    private const int Lookahead = 8;

    /// <summary>
    /// A column's values lie far apart, so this asks for the token and the text of those that come soon.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(Slot* next, Slot* end, Token* tokens, byte* text)
    {
        if (!Sse.IsSupported || next + 2 * Lookahead >= end)
            return;
        Sse.Prefetch0(tokens + next[2 * Lookahead].Token);
        Sse.Prefetch0(text + tokens[next[Lookahead].Token].Start);
    }
}

/// <summary>
/// The slots of one column, by rising index. Those left out are null, so a sparse column costs little.
/// </summary>
internal sealed class SlotList
{
    private Slot[] _slots = new Slot[16];
    private int _count;

    public int LastIndex { get; private set; } = -1;

    public ReadOnlySpan<Slot> All => _slots.AsSpan(0, _count);

    public void Clear() => (_count, LastIndex) = (0, -1);

    /// <summary>Gives the elements of an array the next indexes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddElementsOf(Token[] tokens, int array)
    {
        int end = array + tokens[array].Length - 1;
        (int count, int index) = (_count, LastIndex);
        for (int element = array + 1; element < end; element += tokens[element].Extent)
        {
            if (count == _slots.Length)
                Array.Resize(ref _slots, 2 * count);
            _slots[count++] = new(++index, element);
        }

        (_count, LastIndex) = (count, index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, int token)
    {
        int count = _count;
        if (count == _slots.Length)
            Array.Resize(ref _slots, 2 * count);
        _slots[count] = new(index, token);
        (_count, LastIndex) = (count + 1, index);
    }
}
