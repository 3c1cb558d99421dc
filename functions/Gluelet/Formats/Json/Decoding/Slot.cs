using System.Runtime.CompilerServices;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>A value on the tape, and its place in the column.</summary>
internal readonly record struct Slot(int Index, int Token);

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
